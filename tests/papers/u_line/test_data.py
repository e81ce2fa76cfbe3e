import warnings

import numpy as np
import pytest

import albp
from albp.algorithms import nsga2
from albp.io import InputWarning, example, random_line
from albp.papers import u_line


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("desk_fan", "9 workers.*setups; set aside pinned.*together.*apart.*on 6 stations"),
        ("gear_pump", "6 times for tasks that a worker cannot do; changed .* straight to u"),
        ("cargo_bike", "several models.*sides.*from two-sided to u"),
    ],
)
def test_a_users_table_is_completed_with_a_warning(table, words):
    given = albp.read(example(table))
    with pytest.warns(InputWarning, match=words):
        line = u_line.generate(given)
    best = nsga2(u_line.problem(line), population=10, generations=2, seed=1).best
    assert (best.line.tasks, best.line.layout, albp.check(best)) == (given.tasks, "u", [])


def test_own_workers_and_setups_are_kept():
    given = albp.read(example("gear_pump"))
    with pytest.warns(InputWarning):
        line = u_line.generate(given)
    able = np.isfinite(given.worker_times)
    assert line.workers == given.workers
    assert np.array_equal(line.worker_times[able], given.worker_times[able])
    assert np.array_equal(line.backward_setups, given.backward_setups)
    with pytest.warns(InputWarning, match="9 workers.*set aside a pool of workers"):
        u_line.generate(given, 6)


def test_a_layout_never_changes_in_silence():
    with warnings.catch_warnings(action="error"):
        line = u_line.generate(random_line(4), 2)
        u_line.problem(line)
    with pytest.warns(InputWarning, match="from two-sided to u"):
        u_line.problem(line.replace(layout="two-sided", sides="LREE"))


def test_a_rule_of_ones_own_is_refused_or_set_aside_by_name():
    class Mine(albp.Rule):
        def violations(self, balance):
            yield "never"

        def constrain(self, model):
            model.cp.add(False)

    line = u_line.generate(random_line(4), 2).replace(rules=[Mine()])
    with pytest.raises(albp.InputError, match="the rule Mine"):
        u_line.problem(line)
    with pytest.warns(InputWarning, match="set aside the rule Mine"):
        assert not u_line.generate(line).rules


def test_the_mean_pace_scales_the_times_and_nothing_else():
    standard, quick = (u_line.generate(random_line(9), 3, mean_pace=pace) for pace in (1, 0.5))
    assert np.allclose(quick.worker_times, standard.worker_times / 2, rtol=0.04)
    assert quick.workers == standard.workers
    assert np.array_equal(quick.forward_setups, standard.forward_setups)
    with pytest.raises(albp.InputError, match="mean_pace"):
        u_line.generate(random_line(9), 3, mean_pace=0)


def test_stations_are_needed():
    with pytest.raises(albp.InputError, match="pass stations="):
        u_line.generate(random_line(4))
