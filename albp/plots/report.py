"""Balances as HTML: in a notebook's output, and as a report that stands alone."""

import base64
import io
import warnings
from collections.abc import Iterable, Mapping
from html import escape

from matplotlib.figure import Figure

from albp import plots
from albp.core import Balance, Result, Violation, check
from albp.io.plans import summary
from albp.plots.yamazumi import yamazumi

REPORT_FORMAT = 1
MOST_TASKS_DRAWN = 300  # beyond these sizes a picture takes long and shows nothing
MOST_STATIONS_DRAWN = 150
MOST_TASKS_STACKED = 1000
_MOST_ROWS_SHOWN = 60

_PAGE_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #222; max-width: 62em; margin: 2em auto;
       padding: 0 1em; }
table { border-collapse: collapse; margin: .8em 0; }
th, td { border-bottom: 1px solid #ddd; vertical-align: top; }
section { margin-top: 2em; }
section table { width: 100%; }
@media print { section { break-before: page; } tr, img { break-inside: avoid; } }
"""


def picture(figure: Figure, description: str) -> str:
    """A figure as an image that needs no file."""
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        # The table beside the picture shows the letters that the chart's font lacks.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(buffer, format="png", dpi=130, metadata={"Software": None})
    data = base64.b64encode(buffer.getvalue()).decode()
    width = round(figure.get_figwidth() * 90)
    return (
        f'<img src="data:image/png;base64,{data}" alt="{escape(description)}" width="{width}"'
        ' style="max-width:100%;height:auto;display:block">'
    )


def balance_html(balance: Balance, cycle_time: float | None = None) -> str:
    """Figures, stations and chart; or, for a balance that is not valid, what is wrong with it."""
    if violations := check(balance):
        return _block(_violations(violations))
    return _block(_overview(balance, {}, cycle_time, _MOST_ROWS_SHOWN))


def result_html(result: Result, cycle_time: float | None = None) -> str:
    """The verdict and the best balance, after the whole front if there is one."""
    if not result.balances:
        return _block(f"<p><b>{_text(summary.verdict(result))}</b></p>")
    status = {"Status": summary.verdict(result)}
    return _block(_front(result) + _overview(result.best, status, cycle_time, _MOST_ROWS_SHOWN))


def board_html(answer: summary.Answer, cycle_time: float | None, more: Mapping[str, str]) -> str:
    """For editing: what is broken, the yamazumi chart, and the figures."""
    if not answer.balances:
        said = [summary.verdict(answer), *(f"{key}: {value}" for key, value in more.items())]
        return _block("".join(f"<p><b>{_text(text)}</b></p>" for text in said))
    balance, html, status = answer.best, "", {"Status": summary.verdict(answer)}
    if isinstance(answer, summary.Scored) and answer.violations:
        html, status = f'<div role="alert">{_violations(answer.violations)}</div>', {}
        if not answer.has_loads:
            return _block(html)
    if len(balance.line) <= MOST_TASKS_STACKED:
        html += yamazumi(balance, cycle_time)
    drawn = balance.line.layout == "u" or len(balance.line) > MOST_TASKS_STACKED
    return _block(
        html + _overview(balance, {**status, **more}, cycle_time, _MOST_ROWS_SHOWN, drawn)
    )


def report_page(result: summary.Answer, cycle_time: float | None = None) -> str:
    """A page to print and hand over: overview, graph, and a sheet for each worker."""
    balance, line = result.best, result.best.line
    parts = [
        f"<h1>Line balance: {_text(line.name)}</h1>",
        _front(result),
        _overview(balance, {"Status": summary.verdict(result)}, cycle_time, None),
    ]
    if line.layout == "u" and len(balance.stations) <= MOST_STATIONS_DRAWN:
        parts += [
            "<h2>Loads</h2>",
            picture(plots.loads(balance, cycle_time), "The load of each station"),
        ]
    parts.append("<h2>Precedence</h2>")
    if len(line) <= MOST_TASKS_DRAWN:
        parts.append(picture(plots.graph(balance), "The precedence graph, coloured by station"))
    else:
        parts.append(f"<p>The graph is drawn for up to {MOST_TASKS_DRAWN} tasks.</p>")
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width">'
        f'<meta name="albp-format" content="{REPORT_FORMAT}">'
        f"<title>Line balance: {escape(line.name)}</title><style>{_PAGE_STYLE}</style></head>\n"
        "<body>\n"
        + "\n".join([*parts, *_station_sheets(balance, cycle_time or balance.cycle_time)])
        + "\n</body></html>\n"
    )


def table(rows: summary.Rows, most: int | None = None) -> str:
    """Rows as a table, with numbers to the right."""
    numeric = [isinstance(value, int | float) for value in rows[0].values()]

    def cells(tag: str, values: Iterable[object]) -> str:
        pairs = zip(values, numeric, strict=True)
        return "<tr>" + "".join(_cell(tag, value, right) for value, right in pairs) + "</tr>"

    head = cells("th", (key[:1].upper() + key[1:] for key in rows[0]))
    body = "\n".join(cells("td", row.values()) for row in rows[:most])
    cut = f"<p>The first {most} of {len(rows)} rows.</p>" if most and len(rows) > most else ""
    return f'<table style="margin-left:0"><thead>{head}</thead><tbody>{body}</tbody></table>{cut}'


def _overview(
    balance: Balance,
    status: Mapping[str, str],
    cycle_time: float | None,
    most: int | None,
    drawn: bool = True,
) -> str:
    facts = {**status, **summary.facts(balance, cycle_time)}
    rows = "".join(f"<tr>{_cell('th', k)}{_cell('td', v)}</tr>" for k, v in facts.items())
    html = f'<table style="margin-left:0">{rows}</table>'
    html += table(summary.station_rows(balance, cycle_time), most)
    if len(balance.stations) > MOST_STATIONS_DRAWN:
        html += f"<p>The chart is drawn for up to {MOST_STATIONS_DRAWN} stations.</p>"
    elif drawn:
        chart = plots.balance(balance, cycle_time)
        html += picture(chart, "The tasks and the load of each station")
    changes = {
        "How far each model overruns": summary.overruns(balance, cycle_time),
        "Before and after": summary.before_and_after(balance, cycle_time),
        "Tasks to move": summary.moves(balance),
    }
    shown = (
        f"<div><b>{name}</b>{table(rows, most)}</div>" for name, rows in changes.items() if rows
    )
    return html + f'<div style="display:flex;flex-wrap:wrap;gap:0 3em">{"".join(shown)}</div>'


def _front(result: summary.Answer) -> str:
    if len(result.balances) < 2:
        return ""
    heading = f"<p><b>A front of {len(result.balances)} balances</b></p>"
    return heading + table(summary.front_rows(result.balances)) + "<p><b>The first</b></p>"


def _station_sheets(balance: Balance, cycle_time: float) -> Iterable[str]:
    line = balance.line
    totals = summary.station_rows(balance, cycle_time)
    sheets = zip(balance.stations, totals, summary.task_rows(balance), strict=True)
    for station, total, rows in sheets:
        steps = [
            {"step": step}
            | {k: v for k, v in row.items() if k not in ("station", "side", "worker", "copies")}
            for step, row in enumerate(rows, 1)
        ]
        figures: dict[str, float] = {n: total[n] for n in ("load", "reserve", "idle") if n in total}
        figures["cycle time"] = cycle_time
        said = ", ".join(f"{name} {summary.timed(time, line)}" for name, time in figures.items())
        said += f"; {station.copies} copies take the products in turn" * (station.copies > 1)
        yield (
            f"<section><h2>{_text('S' + str(station)[1:])}</h2>"
            f"<p>{_text(line.name)}: {_text(said)}</p>{table(steps)}</section>"
        )


def _violations(violations: Iterable[Violation]) -> str:
    items = "".join(f"<li>{_text(violation)}</li>" for violation in violations)
    return f"<p><b>This balance is not valid:</b></p><ul>{items}</ul>"


def _cell(tag: str, value: object, right: bool = False) -> str:
    style = f"text-align:{'right' if right else 'left'};padding:.2em .7em;line-height:1.4"
    return f'<{tag} style="{style}">{_text(value)}</{tag}>'


def _text(value: object) -> str:
    # Isolated, so that right-to-left names do not reorder their neighbours.
    text = escape(summary.text(value))
    if text.isascii():
        return text
    return ", ".join(f"<bdi>{part}</bdi>" for part in text.split(", "))


def _block(html: str) -> str:
    """These classes keep MathJax from taking the text between two $ signs for a formula."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{html}</div>'
