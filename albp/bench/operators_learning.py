"""How krill herd's time is split between moving the herd and decoding its keys."""

import time

import numpy as np

from albp.algorithms import Problem, Swarm, krill, krill_herd, pso
from albp.algorithms.ranking import Floats
from albp.algorithms.sampling import Sampler
from albp.papers import learning

PUBLISHED = {"foraging_speed": 0.05, "diffusion_speed": 0.007, "induced_speed": 0.1}
REPEATS = 3


def rows() -> list[tuple[str, float, str]]:
    """(what was measured, value, unit)."""
    plants, found = learning.table2_plants(), []
    for example in ("Ex6", "Ex12"):
        line = learning.as_printed(plants[example])
        problem, size = learning.problem(line), len(line)
        total, decoding = np.min([_timed(problem, size) for _ in range(REPEATS)], axis=0)
        flights = (pso(problem, population=size, seed=1, progress=False) for _ in range(REPEATS))
        where = f"on {line.name}, {size} tasks"
        found += [
            (f"krill herd {where}", 1 / total, "evaluations/s"),
            (f"krill herd {where}, decoding", 100 * decoding / total, "% of its time"),
            (f"krill herd {where}, moving", 100 * (1 - decoding / total), "% of its time"),
            (
                f"PSO {where}",
                max(run.evaluations / run.seconds for run in flights),
                "evaluations/s",
            ),
        ]
    return found


def _timed(problem: Problem, size: int) -> tuple[float, float]:
    """Seconds an evaluation: of a whole run, and of decoding that run's positions again."""
    seen = []

    def logged(swarm: Swarm, rng: np.random.Generator) -> Floats:
        seen.append(swarm.positions)
        return krill.diffusion(swarm, rng)

    options: dict = {"population": size, "seed": 1, "progress": False, **PUBLISHED}
    run = krill_herd(problem, **options)
    krill_herd(problem, diffusion=logged, **options)
    sampler = Sampler(problem, size, None, np.random.default_rng(0))
    began = time.perf_counter()
    for positions in seen:
        sampler.evaluate(positions)
    return run.seconds / run.evaluations, (time.perf_counter() - began) / (len(seen) * size)
