"""A relaxation without positions, for a straight line with a few unequal workers.

Tasks go to workers, who stand in an order. A load is then a plain sum, so the linear relaxation
sees who is quick at what. That proves most where tasks are many and small.
"""

from itertools import combinations, permutations
from typing import Any

from albp.solver.base.model.frame import Frame, total, weighted


def workers_needed(frame: Frame) -> Any:
    """Fill the frame with the relaxation. Gives the number of workers hired."""
    cp, problem = frame.cp, frame.problem
    kinds = [kind for kind, alike in enumerate(problem.members) for _ in alike]
    workers = range(len(kinds))
    hired = [frame.flag() for _ in workers]
    does = [[frame.flag() for _ in frame.tasks] for _ in workers]
    for task in frame.tasks:
        cp.add_exactly_one(does[worker][task] for worker in workers)
        cp.add_bool_and(~does[w][task] for w in workers if not frame.able[kinds[w], task])
    for worker, kind in enumerate(kinds):
        cp.add_bool_and(~flag for flag in does[worker]).only_enforce_if(~hired[worker])
        for times in frame.times[kind]:
            cp.add(weighted(does[worker], times) <= frame.longest * hired[worker])

    ahead = {pair: frame.flag() for pair in combinations(workers, 2)}
    ahead |= {(other, one): ~flag for (one, other), flag in ahead.items()}
    for u, v, w in permutations(workers, 3):
        if u < min(v, w):  # no three stand in a circle
            cp.add_bool_or(ahead[u, v], ahead[v, w], ahead[w, u])
    for before, after in frame.each(problem.edges.tolist()):
        for (one, other), flag in ahead.items():
            cp.add_bool_or(~does[one][before], ~does[other][after], flag)
    cp.add(total(hired) <= frame.stations)
    return total(hired)
