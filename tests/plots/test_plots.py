import io

import matplotlib
import numpy as np
import pytest

from albp import Balance, Line, Station, Worker, plots
from albp.io.datasets import classic

NAMES = ["$5 to $_6", r"\frac", "نصب"]
LINE = Line(NAMES, [1, 2, 0], [NAMES[:2]], name="$a^$", unit="$^$", workers=[Worker("$_$")])


@pytest.mark.parametrize("layout", ["straight", "u", "multi-manned"])
@pytest.mark.parametrize("draw", [plots.graph, plots.loads, plots.balance])
def test_users_text_stays_text(draw, layout):
    figure = draw(Balance(LINE.replace(layout=layout), [Station(1, NAMES, worker="$_$")]))
    svg = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        figure.savefig(svg, format="svg")
    assert "$5 to $_6" in svg.getvalue()


def test_no_two_tasks_overlap_in_a_graph_of_111():
    figure = plots.graph(classic("arc111"))
    figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in figure.axes[0].texts]
    assert len(boxes) == 2 * 111
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)


def test_bars_add_up_to_the_cycle_time():
    line = Line("abc", [1, 2, 4], forward_setups=np.full((3, 3), 0.5))
    axes = plots.loads(Balance(line, [Station(1, "ab"), Station(2, "c")]), cycle_time=5).axes[0]
    for station in (1, 2):
        heights = [
            bar.get_height() for bar in axes.patches if round(bar.get_center()[0]) == station
        ]
        assert sum(heights) == 5


def test_the_users_settings_are_left_alone():
    before = dict(matplotlib.rcParams)
    figure = plots.fronts({"_mine": [[1, 2], [2, 1]]})
    assert [text.get_text() for text in figure.legends[0].texts] == ["_mine"]
    assert dict(matplotlib.rcParams) == before
