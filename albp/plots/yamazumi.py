"""The yamazumi chart, a stack of tasks for each worker. It is HTML: quick, and in any script."""

from collections.abc import Iterator
from html import escape
from typing import Any

from albp.core import Balance, Line, Station
from albp.core.pace import reserve
from albp.core.precision import number
from albp.core.timeline import Slot
from albp.io.plans import summary
from albp.plots.style import GREEN, ORANGE, PURPLE, RED

_STAYING, _MOVED = "#BFE1F5", "#F7EFA6"
_WAITING = f"repeating-linear-gradient(45deg,white 0 4px,{PURPLE} 4px 5px)"
_TEXT = 14  # the height of a line of text, in pixels


def yamazumi(balance: Balance, cycle_time: float | None = None) -> str:
    """A task that is too short to hold its label is named under its stack."""
    line, limit = balance.line, cycle_time or balance.cycle_time
    models = summary.model_loads(balance)
    top = max(limit, balance.cycle_time, *map(max, models.values())) or 1
    shortest = min((time for time in line.standard_times if time), default=top)
    height = min(max(260, _TEXT * top / shortest), 480)
    rows, stacks = summary.station_rows(balance, limit), []
    for at, slots in enumerate(summary.stacks(balance)):
        station, pace, scale = balance.stations[at], balance.paces[at], height / top
        blocks, short = _blocks(line, slots, station, scale / line.scale / station.copies)
        marks = [_level(limit * scale, f"2px dashed {RED}")]
        marks += [
            _level(loads[at] * scale, "1px solid black", name)
            for name, loads in models.items()
            if loads[at] > limit
        ]
        alarm = f"color:{RED};font-weight:bold" if pace > limit else ""
        shown = summary.timed(round(pace, 3) if line.is_paced else pace, line)
        notes = [f'<span style="{alarm}">{escape(shown)}</span>', *_notes(line, rows[at]), short]
        stacks.append(
            f'<div role="group" aria-label="{escape(str(station))}" style="flex:1 0 90px;'
            f'max-width:190px;min-width:0"><div style="height:{height:.0f}px;position:relative">'
            f'{blocks}{"".join(marks)}</div><div style="text-align:center;margin-top:4px">'
            f"{escape(str(station))}<br>{'<br>'.join(notes)}</div></div>"
        )
    key = {
        f"dashed: cycle time {escape(summary.timed(limit, line))}": True,
        "yellow: moved from today": balance.moves,
        "bold: pinned": line.pinned,
        "orange: setup": line.has_setups,
        "the worst model at each station": line.models and not models,
        "the average mix; black: a model that overruns": models,
        "hatched: waiting": balance.finishes != balance.loads,
        "green: reserve for varying times": line.confidence,
        "heights are divided by the copies": line.parallel > 1,
    }
    return (
        f'<div style="font-size:11px;line-height:{_TEXT}px"><div style="display:flex;gap:8px;'
        f'overflow-x:auto;padding:{_TEXT}px 4px 8px">{"".join(stacks)}</div>'
        f"{'; '.join(text for text, used in key.items() if used)}</div>"
    )


def _level(pixels: float, border: str, label: str = "") -> str:
    return (
        f'<div style="position:absolute;bottom:{pixels:.1f}px;left:-4px;right:-4px;overflow:hidden;'
        f'white-space:nowrap;border-bottom:{border}">{escape(label)}</div>'
    )


def _notes(line: Line, row: dict[str, Any]) -> Iterator[str]:
    """What stands under a stack, from the station's row."""
    if row.get("copies", 1) > 1:
        yield f"<b>{row['copies']} copies</b>"
    if "chance" in row:
        yield f"{row['chance']:.1%} in time"
    for name, most in line.limits.items():
        used = row[f"used {name}"]
        alarm = f"color:{RED};font-weight:bold" if used > most else ""
        yield f'<span style="{alarm}">{escape(name)}: {number(used)} of {number(most)}</span>'


def _blocks(line: Line, slots: list[Slot], station: Station, pixels: float) -> tuple[str, str]:
    """One worker's stack, at `pixels` a tick, and the labels that do not fit into it."""

    def block(start: float, end: float, fill: str, label: str = "", title: str = "") -> str:
        return (
            f'<div title="{title}" style="position:absolute;bottom:{start * pixels:.1f}px;'
            f"height:{(end - start) * pixels:.1f}px;width:100%;background:{fill};color:black;"
            f'overflow:hidden;text-align:center;box-shadow:0 1px white inset">{label}</div>'
        ) * (end > start)

    blocks, short, free, position = [], [], 0, station.position
    for task, start, finish, setup in slots:
        name = f"<b>{escape(task)}</b>" if task in line.pinned else escape(task)
        time = (finish - start) / line.scale
        label = f"<bdi>{name}</bdi> ({number(round(time, 3) if line.mix == 'average' else time)})"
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
    blocks.append(block(free, free + reserve(line, station) * line.scale, GREEN, title="reserve"))
    return "".join(blocks), ", ".join(short)
