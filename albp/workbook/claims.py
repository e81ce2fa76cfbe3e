"""A claim as a notebook's record holds it, and as every page words it.

The verdict comes from `study.Finding` and is stored once; nothing works it out again.
"""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any

from albp import study
from albp._errors import InputError
from albp.plots.tables import Table, escape_html
from albp.study.evidence import FAILS, HOLDS, INCONCLUSIVE, Evidence, conjoin
from albp.study.readings import UNTESTABLE, Finding, Parts

_FOLLOWS = {HOLDS: "follows", FAILS: "does not follow", INCONCLUSIVE: "not settled"}


def as_finding(evidence: Finding | Parts | None) -> Finding | None:
    """Plain parts count as one reading."""
    if evidence is None or isinstance(evidence, Finding):
        return evidence
    return study.judge(lambda: evidence, {})


def entry(finding: Finding | None, theirs: Parts | str, untestable: str) -> dict[str, Any]:
    """What the record keeps. `parts` are those of the most literal reading."""
    if finding is None and not untestable:
        raise InputError("a claim needs evidence, or `untestable` to say why there is none")
    evidence = finding.evidence if finding else []
    judged = [conjoin(list(parts.values())) for parts in evidence]
    summary = str(finding)
    if untestable:
        summary = f"{UNTESTABLE}: {untestable.rstrip('.')}"
        summary += f". What we measured in its place: {finding}" if finding else ""
    literal = evidence[0] if evidence else {}
    kept = {
        "verdict": finding.verdict if finding and not untestable else UNTESTABLE,
        "summary": summary,
        "p": max((p for verdict, p in judged if verdict != INCONCLUSIVE), default=1.0),
        "parts": {name: dataclasses.asdict(part) for name, part in literal.items()},
        "readings": len(evidence),
        "by_reading": [verdict for verdict, _ in judged],
        "decided_by": finding.decided_by if finding and not untestable else "",
        "from_their_numbers": theirs,
        "their_evidence": "",
    }
    if not isinstance(theirs, str):
        own = study.judge(lambda: theirs, {})
        kept["from_their_numbers"] = _FOLLOWS[own.verdict]
        kept["their_evidence"] = in_words(own.evidence[0])
    return kept


def in_words(parts: Mapping[str, Evidence]) -> str:
    return "; ".join(f"{name}: {part}" for name, part in parts.items())


def box(claim: Mapping[str, Any]) -> str:
    """The claim, what the paper's own numbers say of it, and what our rerun says."""
    theirs = claim["from_their_numbers"]
    lines = {
        "Published": claim["published"] + (f" ({claim['where']})" if claim["where"] else ""),
        "From their numbers": theirs + (f"; {why}" if (why := claim["their_evidence"]) else ""),
        "By our rerun": claim["summary"] if claim["summary"] != claim["verdict"] else "",
    }
    details = [f"<br><i>{head}:</i> {escape_html(text)}." for head, text in lines.items() if text]
    return note(f"Claim {claim['name']}: {claim['verdict']}.", claim["text"], "".join(details))


def note(heading: str, text: str, more_html: str = "") -> str:
    style = "border-left:4px solid #0072B2;padding:0.3em 0.8em;margin:0.6em 0"
    words = f"<strong>{escape_html(heading)}</strong> {escape_html(text)}"
    return f'<div style="{style}">{words}{more_html}</div>'


def literal_table(finding: Finding) -> Table:
    rows = [[name, _range(p), str(p), p.verdict] for name, p in finding.evidence[0].items()]
    columns = ["measure", "claimed", "ours, with its 95% interval", "this part"]
    return Table(columns, rows, "Under the most literal reading" if finding.readings > 1 else "")


def _range(part: Evidence) -> str:
    low, high = part.claimed
    if low == high:
        return f"{low:g}"
    above, below = ("above", "below") if part.n else ("at least", "at most")
    if low == -math.inf:
        return f"{below} {high:g}"
    return f"{above} {low:g}" if high == math.inf else f"{low:g} to {high:g}"
