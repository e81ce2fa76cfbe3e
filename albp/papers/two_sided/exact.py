"""The least cycle time and the most profit, by the solver's CP-SAT model."""

import math
from dataclasses import replace
from typing import Any

from albp.core import Line, Result
from albp.papers.solving import Limits, optimum, solve_cp_sat
from albp.papers.two_sided.data import HORIZON, accepted
from albp.papers.two_sided.heuristic import heuristic
from albp.papers.two_sided.mix import Production, demands, exact_mix, prices, room
from albp.solver.base.plan import to_balance
from albp.solver.base.problem import Problem


def exact(
    line: Line,
    stations: int | None = None,
    *,
    time_limit: float | None = 60.0,
    work: float | None = None,
    threads: int = 1,
) -> Result:
    """The least cycle time with the line's operators on at most `stations` mated stations.

    `work` limits CP-SAT's deterministic time, which gives one answer on any machine. If the limits
    end the search early, the answer is at least the heuristic's.
    """
    line, stations = accepted(line, stations)
    start = heuristic(line, stations).balance
    result = optimum(line, Limits(time_limit, work, threads), stations)
    if result.value is not None and result.value <= start.cycle_time:
        return result
    return replace(result, status="feasible", balances=[start], history=())


def most_profitable(
    line: Line,
    stations: int | None = None,
    *,
    capacity: float = HORIZON,
    time_limit: float | None = 60.0,
    work: float | None = None,
    threads: int = 1,
) -> Production:
    """The balance and the mix chosen together, for the most profit whatever the cycle time.

    Capacity counts work and not waiting, so the order of a side's tasks plays no part. If the
    limits end the search early, the answer is at least the heuristic's.
    """
    from albp.solver.base.model.frame import Frame
    from albp.solver.base.model.line_model import LineModel

    line, stations = accepted(line, stations)
    best = exact_mix(heuristic(line, stations, horizon=capacity).balance, capacity)
    limits, problem = Limits(time_limit, work, threads), Problem(line)
    model = LineModel(Frame(problem, problem.longest_cycle, stations, lambda: False), waiting=False)
    model.staff.close_up(0)
    made = [model.cp.new_int_var(0, most, "") for most in demands(line)]
    _limit_work(model, made, room(line, capacity) // (problem.step * model.frame.grid))
    each, scale = prices(line)

    def earned(quantities: Any) -> Any:
        return sum(price * quantity for price, quantity in zip(each, quantities, strict=True))

    model.cp.add(earned(made) > earned(best.quantities))
    model.cp.maximize(earned(made))
    outcome = solve_cp_sat(model.cp, limits, linearization_level=0)
    bound = earned(best.quantities if outcome.status == "infeasible" else demands(line))
    if outcome.found:  # the model rounds long times down, so the mix is worked out anew
        other = exact_mix(to_balance(problem, model.plan(outcome.value)), capacity)
        best = max(best, other, key=lambda production: earned(production.quantities))
        if earned(best.quantities) <= outcome.bound < bound:
            bound = math.floor(outcome.bound + 1e-6)
    status = "optimal" if earned(best.quantities) == bound else "feasible"
    return Production(best.balance, best.quantities, capacity, status, bound / scale)


def _limit_work(model: Any, made: list[Any], capacity: int) -> None:
    """Equation (3), with both the quantities and the tasks of each side free."""
    cp, frame = model.cp, model.frame
    for seat, hired in model.staff.hired.items():
        spent = [frame.number(capacity) for _ in made]
        for product, quantity in enumerate(made):
            load = frame.number(frame.longest)
            for kind, flag in enumerate(hired):
                cp.add(load == model.work(seat, kind, product)).only_enforce_if(flag)
            cp.add_multiplication_equality(spent[product], load, quantity)
        cp.add(sum(spent) <= capacity)
