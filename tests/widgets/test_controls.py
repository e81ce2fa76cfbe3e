import base64
import datetime
import json
import random
import re
from html import escape

import ipywidgets
import pytest

from albp import Balance, InputError, Line, Station, check
from albp.io import example
from albp.widgets import balance_form, form, front, walk_front
from albp.widgets.display import headless
from tests.io.helpers import INPUTS

LINE = Line("abc", [3, 6, 3], ["ab", "bc"])
FRONT = [
    Balance(LINE, [Station(at, tasks) for at, tasks in enumerate(split, 1)])
    for split in (["abc"], "abc")
]


@pytest.fixture
def shown(monkeypatch):
    """What is displayed, with a person at the keyboard."""
    outputs = []
    for module in (form, front):
        monkeypatch.setattr(module, "display", outputs.append)
        monkeypatch.setattr(module, "headless", lambda: False)
    return outputs


def leaves(widget):
    children = getattr(widget, "children", None)
    return [leaf for child in children for leaf in leaves(child)] if children else [widget]


def control(page, description):
    return next(leaf for leaf in leaves(page) if getattr(leaf, "description", "") == description)


def role(page, header):
    return next(leaf for leaf in leaves(page) if leaf.tooltip == f"Role of {header}")


def move(page, task, station):
    control(page, "Task").value = task
    control(page, "To").label = f"station {station}"
    control(page, "Move").click()


def text(page):
    return "".join(leaf.value for leaf in leaves(page) if isinstance(leaf, ipywidgets.HTML))


def upload(page, name, button="Tasks"):
    data, now = (INPUTS / name).read_bytes(), datetime.datetime.now(datetime.UTC)
    file = {"name": name, "type": "", "size": len(data), "content": memoryview(data)}
    control(page, button).value = [file | {"last_modified": now}]


def test_without_a_kernel_a_run_is_headless():
    assert headless()


def test_the_slider_walks_the_front_and_a_headless_run_shows_its_start(shown, monkeypatch):
    walk_front(FRONT, y="positions")
    first = text(shown[0])
    assert "cycle time 6, stations 3" in first
    control(shown[0], "Point").value = 2
    assert "cycle time 12, stations 1" in text(shown[0])
    monkeypatch.setattr(front, "headless", lambda: True)
    walk_front(FRONT, y="positions")
    assert shown[1].data == first


def test_a_fault_in_a_callback_is_shown(shown, monkeypatch):
    walk_front(FRONT)
    monkeypatch.setattr(front.plots, "balance", lambda _: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        control(shown[0], "Point").value = 2
    assert "ZeroDivisionError" in text(shown[0])


def test_a_front_needs_points_and_known_axes():
    for arguments in ([[]], [FRONT, "speed"]):
        with pytest.raises(InputError):
            walk_front(*arguments)


def test_from_upload_to_download(shown):
    state = balance_form(LINE, cycle_time=9, time_limit=60)
    page = shown[0]
    upload(page, "two_files_times.txt")
    upload(page, "two_files_arcs.txt", "Arcs")
    assert "9 tasks, 10 arcs" in text(page)
    control(page, "Given").value = "Cycle time"
    control(page, "Cycle time").value = "23"
    assert state.result.value == 4
    control(page, "Layout").value = "u"
    control(page, "Save as").value = ".json"
    plan = json.loads(base64.b64decode(re.search(r'href="data:[^,]*,([^"]*)', text(page))[1]))
    assert (plan["layout"], len(plan["stations"])) == ("u", 3)


def test_a_fault_takes_the_old_balance_away_until_an_option_settles_it(shown):
    state = balance_form(LINE, stations=2, time_limit=60)
    page = shown[0]
    upload(page, "bad_which_time.csv")
    control(page, "Cycle time").value = "9"
    assert "--time-column" in text(page) and "Download" not in text(page) and state.result is None
    role(page, "standard time").value = "time"
    assert state.line.total_time == 3.5 and "Download" in text(page)


def test_a_headless_form_shows_the_same_balance(shown, monkeypatch):
    balance_form(LINE, cycle_time=9, time_limit=60)
    monkeypatch.setattr(form, "headless", lambda: True)
    balance_form(LINE, cycle_time=9, time_limit=60)
    assert "<bdi>b</bdi> (6)" in shown[1].data and shown[1].data in text(shown[0])


def test_a_move_shows_what_breaks_and_the_rest_is_solved_around_it(shown):
    state = balance_form(LINE, cycle_time=9, time_limit=60)
    page = shown[0]
    move(page, "a", 3)
    assert "task a at station 3 must come before task b" in text(page)
    assert "Download" not in text(page)
    control(page, "Solve again").click()
    assert state.balance.stations[0].position == 3 and "Download" in text(page)
    control(page, "Unpin").click()
    control(page, "Solve again").click()
    assert state.balance.positions == 2
    move(page, "c", 3)  # a valid plan made by hand can be taken away as it is
    assert state.balance.positions == 3 and "Download" in text(page)
    assert "optimal" not in text(page)


def test_a_pin_that_leaves_no_balance_can_be_taken_back(shown):
    state = balance_form(LINE, stations=3, time_limit=60)
    page = shown[0]
    control(page, "Task").value = "c"
    control(page, "Pin").click()
    control(page, "Stations").value = "2"
    assert state.balance is None and "c at 3" in text(page)
    control(page, "Unpin").click()
    assert state.balance.cycle_time == 9


@pytest.mark.parametrize(
    ("name", "layout"),
    [("desk_fan", "u"), ("desk_fan", "multi-manned"), ("cargo_bike", None), ("gear_pump", None)],
)
def test_any_task_can_be_put_anywhere(shown, name, layout):
    state = balance_form(example(name), layout=layout, iterations=2000, polish=False)
    page, rng = shown[0], random.Random(1)
    for place in range(len(control(page, "To").options)):
        control(page, "Task").value, control(page, "To").value = rng.choice(state.line.tasks), place
        control(page, "Move").click()
        broken = check(state.balance, cycle_time=state.cycle_time)
        assert not {"missing", "repeated"} & {violation.kind for violation in broken}
        assert all(escape(violation.message) in text(page) for violation in broken)


@pytest.mark.parametrize("name", ["clean.csv", "bad_time.csv"])
def test_after_an_upload_nothing_of_the_example_remains(shown, name):
    state, seen = balance_form(example("desk_fan"), iterations=2000, polish=False), []
    state.follow(lambda balance: seen.append(balance.line.name))
    page, (button, output) = shown[0], shown[1].children
    output.append_stdout("desk_fan")
    upload(page, name)
    everything = repr(page) + repr(output.outputs)
    assert not re.search("desk_fan|Place the base|'60'", everything)
    button.click()
    assert seen == ["desk_fan", "clean"][: 2 - name.startswith("bad")]
