"""Two CP-SAT models for the fewest stations, without finish times, which take turns."""

import math
from itertools import combinations, cycle, permutations, product
from typing import Any

from albp.algorithms.particles import pso
from albp.core import Balance, Line, Result
from albp.papers.learning.data import shortage, to_balance
from albp.papers.learning.decoder import Data
from albp.papers.learning.encoding import problem, too_long
from albp.papers.solving import Limits, Outcome, solve_cp_sat

FIRST_EVALUATIONS = 5000
FIRST_TURN, GROWTH = 0.2, 1.7  # in deterministic time; each turn is longer than the last


def exact(
    line: Line, *, time_limit: float | None = 60.0, work: float | None = None, threads: int = 1
) -> Result:
    """The fewest stations for a line from `as_printed` or `learn_forget`, split or not.

    It starts from the best of a short swarm search, and asks for fewer stations.
    `work` limits CP-SAT's deterministic time, which gives one answer on any machine.
    """
    encoded = problem(line, fitness="fractional")
    data = encoded.data
    limits = Limits(time_limit, work, threads)
    if reason := too_long(line, data):
        return Result("infeasible", "stations", seconds=limits.elapsed, reason=reason)
    first = pso(encoded, evaluations=FIRST_EVALUATIONS, seed=0, progress=False)
    best = [first.best] if first.front[0, 0] <= data.stations else []
    bound, upper, turn = 1, best[0].positions if best else data.stations + 1, FIRST_TURN
    for kind in cycle((_ByWorker, _ByStation)):
        work_left = math.inf if limits.work is None else limits.work
        if bound >= upper or work_left <= 0 or not limits.left:
            break
        model: Any = kind(line, data, upper - 1)
        effort = {"max_deterministic_time": min(turn, work_left)}
        outcome = solve_cp_sat(model.cp, limits, linearization_level=model.relaxation, **effort)
        if outcome.status == "infeasible":
            bound = upper
        elif kind is _ByWorker:
            bound = max(bound, math.ceil(outcome.bound - 1e-6))
        if outcome.found:
            best = [model.balance(outcome)]
            upper = best[0].positions
        turn *= GROWTH
    if best:
        status = "optimal" if bound >= upper else "feasible"
        return Result(status, "stations", best, min(bound, upper), limits.elapsed)
    if bound >= upper:
        return Result("infeasible", "stations", seconds=limits.elapsed, reason=shortage(line))
    reason = "no balance was found within the limit"
    return Result("unknown", "stations", (), bound, limits.elapsed, reason)


class _ByWorker:
    """Tasks go to workers, and workers stand in an order.

    A load is then a plain sum, so the linear relaxation sees who is quick at what. That proves
    most where tasks are many and small.
    """

    relaxation = 1

    def __init__(self, line: Line, data: Data, most: int) -> None:
        from ortools.sat.python.cp_model import CpModel, LinearExpr

        self.line, self.workers = line, range(data.workers)
        self.cp: Any = CpModel()
        cp, tasks, workers = self.cp, range(data.tasks), self.workers
        self.does = [[cp.new_bool_var("") for _ in tasks] for _ in workers]
        hired = [cp.new_bool_var("") for _ in workers]
        for i in tasks:
            cp.add_exactly_one(self.does[w][i] for w in workers)
        for w in workers:
            cp.add_bool_and(~does for does in self.does[w]).only_enforce_if(~hired[w])
            for times in data.times[w].T.tolist():
                cp.add(LinearExpr.weighted_sum(self.does[w], times) <= data.capacity * hired[w])
        for v, w in permutations(workers, 2):
            no_slower = (data.times[v] <= data.times[w]).all()
            if no_slower and (v < w or (data.times[v] < data.times[w]).any()):
                cp.add_implication(hired[w], hired[v])  # an exchange of the two loses nothing
        self.ahead: dict[tuple[int, int], Any] = {}
        for v, w in combinations(workers, 2):
            self.ahead[v, w] = cp.new_bool_var("")
            self.ahead[w, v] = ~self.ahead[v, w]
        for u, v, w in permutations(workers, 3):
            if u < min(v, w):
                cp.add_bool_or(self.ahead[u, v], self.ahead[v, w], self.ahead[w, u])
        for (i, j), (v, w) in product(line.edges.tolist(), self.ahead):
            cp.add_bool_or(~self.does[v][i], ~self.does[w][j], self.ahead[v, w])
        cp.add(sum(hired) <= most)
        cp.minimize(sum(hired))

    def balance(self, outcome: Outcome) -> Balance:
        value, workers = outcome.value, self.workers
        staff = sorted(
            workers, key=lambda w: sum(value(self.ahead[v, w]) for v in workers if v != w)
        )
        crews = ((w, [i for i, does in enumerate(self.does[w]) if value(does)]) for w in staff)
        return to_balance(self.line, crews)


class _ByStation:
    """Tasks and workers go to `most` stations, of which some may stay empty.

    Precedence then propagates along the line. That finds and proves most where the fit is tight.
    """

    relaxation = 0

    def __init__(self, line: Line, data: Data, most: int) -> None:
        from ortools.sat.python.cp_model import CpModel, LinearExpr

        self.line = line
        self.cp: Any = CpModel()
        cp, tasks, workers = self.cp, range(data.tasks), range(data.workers)
        self.holds = [[cp.new_bool_var("") for _ in tasks] for _ in range(most)]
        self.staff = [[cp.new_bool_var("") for _ in workers] for _ in range(most)]
        for i in tasks:
            cp.add_exactly_one(holds[i] for holds in self.holds)
        for w in workers:
            cp.add_at_most_one(staff[w] for staff in self.staff)
        done: list[Any] = [0] * data.tasks
        for holds, staff in zip(self.holds, self.staff, strict=True):
            earlier, done = done, [cp.new_bool_var("") for _ in tasks]
            for i in tasks:
                cp.add(done[i] == earlier[i] + holds[i])
            for i, j in line.edges.tolist():
                cp.add_implication(done[j], done[i])
            cp.add_exactly_one(staff)
            for when, by_task in (
                (True, data.times.min(axis=0)),
                *zip(staff, data.times, strict=True),
            ):
                for times in by_task.T.tolist():
                    load = LinearExpr.weighted_sum(holds, times)
                    cp.add(load <= data.capacity).only_enforce_if(when)

    def balance(self, outcome: Outcome) -> Balance:
        def chosen(literals: list[Any]) -> list[int]:
            return [index for index, literal in enumerate(literals) if outcome.value(literal)]

        pairs = zip(self.staff, self.holds, strict=True)
        return to_balance(self.line, ((chosen(staff)[0], chosen(holds)) for staff, holds in pairs))
