"""The U-line problem and its Pareto front, by the solver's CP-SAT model."""

from albp.core import Line, Result
from albp.papers.solving import Limits, optimum
from albp.papers.u_line.data import accepted
from albp.solver.base.plan import to_balance
from albp.solver.base.problem import Problem
from albp.solver.front.front import Front
from albp.solver.front.prover import Prover


def exact(
    line: Line,
    stations: int | None = None,
    *,
    max_cost: float | None = None,
    time_limit: float | None = 60.0,
    work: float | None = None,
    threads: int = 1,
) -> Result:
    """The least cycle time with wages of at most `max_cost`.

    `work` limits CP-SAT's deterministic time, which gives one answer on any machine.
    """
    limits = Limits(time_limit, work, threads)
    line, stations = accepted(line, stations)
    return optimum(line, limits, stations, max_cost=max_cost)


def exact_front(
    line: Line,
    stations: int | None = None,
    *,
    time_limit: float | None = 60.0,
    work: float | None = None,
    threads: int = 1,
) -> Result:
    """Every Pareto point of cycle time and wages, by lowering a cap on the wages step by step.

    The status is optimal if the front is proven whole. The limits are for all steps together.
    """
    limits = Limits(time_limit, work, threads)
    line, stations = accepted(line, stations)
    problem = Problem(line, priced=True)
    front = Front(problem, "cost", stations, limits)
    prover = Prover(front, limits.rngs[0], threads)
    with limits.watch.running(), limits.interruptible():
        prover.attempt(limits)
    balances = [to_balance(problem, point.plan) for point in front.points]
    status = "optimal" if front.proven else "feasible" if balances else "unknown"
    return Result(status, "cycle_time", balances, problem.time(prover.shortest), limits.elapsed)
