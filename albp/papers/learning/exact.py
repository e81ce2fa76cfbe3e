"""A CP-SAT model for the fewest stations, with neither station numbers nor finish times."""

import math
from itertools import combinations, permutations, product
from typing import Any

from albp.algorithms.sampling import random_search
from albp.core import Balance, Line, Result
from albp.papers.learning.data import shortage, to_balance
from albp.papers.learning.decoder import Data
from albp.papers.learning.encoding import problem, too_long
from albp.papers.solving import Limits, Outcome, solve_cp_sat

DRAWS = 1000  # random keys decoded for a first balance


def exact(
    line: Line, *, time_limit: float | None = 60.0, work: float | None = None, threads: int = 1
) -> Result:
    """The fewest stations for a line from `as_printed` or `learn_forget`, split or not.

    It starts from the best of some random keys, and asks for a balance with fewer stations.
    `work` limits CP-SAT's deterministic time, which gives one answer on any machine.
    """
    encoded = problem(line)
    data = encoded.data
    limits = Limits(time_limit, work, threads)
    if reason := too_long(line, data):
        return Result("infeasible", "stations", seconds=limits.elapsed, reason=reason)
    drawn = random_search(encoded, evaluations=DRAWS, seed=0, progress=False)
    best = [drawn.best] if drawn.front[0, 0] <= data.stations else []
    most = best[0].positions - 1 if best else data.stations
    model = _Model(line, data, most)
    outcome = solve_cp_sat(model.cp, limits, **PARAMS)
    best = [model.balance(outcome)] if outcome.found else best
    if outcome.status == "infeasible" and not best:
        return Result("infeasible", "stations", seconds=limits.elapsed, reason=shortage(line))
    bound = most + 1 if outcome.status == "infeasible" else max(1, math.ceil(outcome.bound - 1e-6))
    if not best:
        reason = "no balance was found within the limit"
        return Result("unknown", "stations", (), bound, limits.elapsed, reason)
    status = "optimal" if bound >= best[0].positions else "feasible"
    return Result(status, "stations", best, min(bound, best[0].positions), limits.elapsed)


PARAMS: Any = {}


class _Model:
    """Tasks go to workers, and workers stand in an order.

    A load is then a plain sum, so the relaxation sees who is quick at what; and what the search
    learns about one order of the workers holds for the others.
    """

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
