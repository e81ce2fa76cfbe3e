"""The yamazumi chart, a stack of tasks for each worker. It is HTML: quick, and in any script."""

from html import escape

from albp.core import Balance, Line
from albp.core.precision import number
from albp.core.timeline import Slot
from albp.plots.style import ORANGE, PURPLE, RED

_STAYING, _MOVED = "#BFE1F5", "#F7EFA6"
_WAITING = f"repeating-linear-gradient(45deg,white 0 4px,{PURPLE} 4px 5px)"
_TEXT = 14  # the height of a line of text, in pixels


def yamazumi(balance: Balance, cycle_time: float | None = None) -> str:
    """A task that is too short to hold its label is named under its stack."""
    line, limit = balance.line, cycle_time or balance.cycle_time
    top = max(limit, balance.cycle_time) or 1
    shortest = min((time for time in line.standard_times if time), default=top)
    height = min(max(260, _TEXT * top / shortest), 480)
    stacks = []
    for station, finish, *models in zip(
        balance.stations, balance.finishes, *balance.timelines, strict=True
    ):
        slots = max(models, key=lambda slots: slots[-1].finish + slots[-1].setup)
        blocks, short = _blocks(line, slots, station.position, height / top / line.scale)
        alarm = f"color:{RED};font-weight:bold" if finish > limit else ""
        stacks.append(
            f'<div role="group" aria-label="{escape(str(station))}" style="flex:1 0 90px;'
            f'max-width:190px;min-width:0"><div style="height:{height:.0f}px;position:relative">'
            f'{blocks}<div style="position:absolute;bottom:{limit / top * height:.1f}px;'
            f'left:-4px;right:-4px;border-top:2px dashed {RED}"></div></div>'
            f'<div style="text-align:center;margin-top:4px">{escape(str(station))}<br>'
            f'<span style="{alarm}">{number(finish)} {escape(line.unit)}</span>'
            f"<br>{short}</div></div>"
        )
    key = [f"dashed: cycle time {number(limit)} {escape(line.unit)}".strip()]
    key += ["yellow: moved from today"] * bool(balance.moves) + ["bold: pinned"] * bool(line.pinned)
    key += ["orange: setup"] * line.has_setups + ["the worst model at each station"] * bool(
        line.models
    )
    key += ["hatched: waiting"] * (balance.finishes != balance.loads)
    return (
        f'<div style="font-size:11px;line-height:{_TEXT}px"><div style="display:flex;gap:8px;'
        f'overflow-x:auto;padding:8px 4px">{"".join(stacks)}</div>{"; ".join(key)}</div>'
    )


def _blocks(line: Line, slots: list[Slot], position: int, pixels: float) -> tuple[str, str]:
    """One worker's stack, at `pixels` a tick, and the labels that do not fit into it."""

    def block(start: int, end: int, fill: str, label: str = "", title: str = "") -> str:
        return (
            f'<div title="{title}" style="position:absolute;bottom:{start * pixels:.1f}px;'
            f"height:{(end - start) * pixels:.1f}px;width:100%;background:{fill};color:black;"
            f'overflow:hidden;text-align:center;box-shadow:0 1px white inset">{label}</div>'
        ) * (end > start)

    blocks, short, free = [], [], 0
    for task, start, finish, setup in slots:
        name = f"<b>{escape(task)}</b>" if task in line.pinned else escape(task)
        label = f"<bdi>{name}</bdi> ({number((finish - start) / line.scale)})"
        about = escape(line.descriptions[line.index[task]]) if line.descriptions else ""
        fits = (finish - start) * pixels >= _TEXT - 1
        short += [label] * (not fits)
        fill = _STAYING if line.current.get(task, position) == position else _MOVED
        blocks += [
            block(free, start, _WAITING),
            block(start, finish, fill, f"{label} {about}" * fits, f"{escape(task)} {about}"),
            block(finish, finish + setup, ORANGE),
        ]
        free = finish + setup
    return "".join(blocks), ", ".join(short)
