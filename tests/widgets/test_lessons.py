import pytest

from albp import InputError, plots
from albp.widgets import lessons, slide, step_through


@pytest.fixture
def shown(monkeypatch):
    things = []
    monkeypatch.setattr(lessons, "display", things.append)
    monkeypatch.setattr(lessons, "headless", lambda: False)
    return things


def test_a_slider_redraws_and_shows_a_fault(shown):
    def draw(rate):
        if rate > 0.9:
            raise InputError("too high")
        return f"<i>rate</i> is {rate}", plots.canvas()[0]

    slide(draw, rate=[0.8, 0.9, 1.0])
    slider, panel = shown[0].children
    assert "&lt;i&gt;rate&lt;/i&gt; is 0.8" in panel.value
    slider.value = 1
    assert "is 0.9" in panel.value
    assert "<img" in panel.value
    slider.value = 2
    assert "too high" in panel.value


def test_a_headless_run_shows_some_steps_from_first_to_last(shown, monkeypatch):
    monkeypatch.setattr(lessons, "headless", lambda: True)
    step_through([f"task {n}." for n in range(10)])
    assert [n for n in range(10) if f"task {n}." in shown[0].data] == [0, 3, 6, 9]
    with pytest.raises(InputError, match="count"):
        step_through(str)
