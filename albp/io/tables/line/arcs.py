"""Precedence from lists beside the tasks, from pairs, and from matrices."""

import re
from dataclasses import replace
from itertools import pairwise

from albp._errors import InputError
from albp.io import limits
from albp.io.notes import Notes
from albp.io.tables.cells import vocabulary, words
from albp.io.tables.cells.grid import Row, Sheet
from albp.io.tables.cells.references import References
from albp.io.tables.columns.links import BACKWARDS, Arcs, says_none
from albp.io.tables.columns.table import LINKING, NAMING, Table, id_shape, is_blank_mark, is_mark
from albp.io.tables.line.draft import Draft, Owned

Matrix = tuple[Owned, dict[int, str]]  # each row's task, and each column's
Chain = list[list[str]]  # each of a step's tasks precedes each of the next step's

_ARROW = re.compile(r"\s*(?:-+>|=>|→|>|<(?!-))\s*")
_BRACKETED = re.compile(r"[(\[]([^()\[\]]+)[)\]]")
_WORD = re.compile(r"\w(?!.*=)")  # but for a name, as in arcs = [(1, 2), (1, 3)]
_PAIRS = re.compile(r"(\w+[-,]\w+([;,]?\s+|;|$)){2,}")
_ATTRIBUTES = re.compile(r"\[[^\[\]]*=[^\[\]]*\]|(?<=\w)\[[^\[\]]*\]|^.*graph[^{]*\{|\}\s*$|//.*")


def arcs_beside_tasks(draft: Draft, table: Table, owned: Owned) -> Arcs:
    lists = [table.taken(role) for role in LINKING]
    both = [_lists(draft, table, owned, columns) for columns in lists if columns]
    if len(both) == 2 and all(both) and (odd := set(both[0]) ^ set(both[1])):
        arc = " -> ".join(min(odd))
        draft.notes.warn(
            f"predecessors and successors disagree, as on {arc}; the arcs of both are used"
        )
    if matrix := table.taken("matrix"):
        heads = {c: draft.ids.find(table.headers[c]) or table.headers[c] for c in matrix}
        both.append(_marked(draft, table.sheet, owned, heads))
    return [arc for arcs in both for arc in arcs]


def _lists(draft: Draft, table: Table, owned: Owned, columns: list[int]) -> Arcs:
    """The arcs in columns of one role. Where their header allows both ways, the rows decide."""
    ids, role, label = draft.ids, table.roles[columns[0]], table.label(columns[0])
    earlier, other = role == "predecessors", LINKING[role == "predecessors"]
    outermost = owned[0 if earlier else -1][1].at(columns[0]) if owned else ""
    if ids.try_named_in(outermost) is None and says_none(outermost, ids):
        ids.nones.add(outermost)
        draft.notes.warn(f"{outermost!r} under {label} is read as no task")
    arcs: Arcs = []
    for column in columns:
        start = len(arcs)
        for task, row in owned:
            ids.follower = task if earlier else None
            if cell := row.at(column):
                others = draft.named(table, row, cell, f"the {role} of {task!r}")
                arcs += [(named, task) if earlier else (task, named) for named in others]
                limits.at_most(len(arcs), limits.ARCS, "arcs")
        if column in table.guessed:
            draft.guesses[f"{table.label(column)} as {role}"] = arcs[start:]
    ids.follower, against = None, ids.backwards(arcs)
    if columns[0] in table.given | table.guessed:
        return arcs
    two_way = words.mentions(table.headers[columns[0]], vocabulary.TWO_WAY)
    if two_way and against > BACKWARDS:
        table.take(columns, other)
        role, other, arcs = other, role, [arc[::-1] for arc in arcs]
        how = "going by the tasks' order"
    elif against > (1 - BACKWARDS if two_way else BACKWARDS) and len(arcs) > 2:
        how = "though that runs against the tasks' order"
    else:
        return arcs
    draft.notes.warn(f"{label} is read as {role}, {how}; --{other[:-1]}-column reverses it")
    return arcs


def arcs_of_sheet(draft: Draft, table: Table) -> Arcs:
    """A table that holds only precedence. It may name the tasks otherwise than by their ids."""
    tasks = draft.ids.tasks
    schemes = {"": tasks} | draft.aliases
    used = set(re.findall(r"\w+", " ".join(" ".join(row.cells) for row in table.sheet.rows)))
    for first in (0, 1) if "0" in used and str(len(tasks)) not in used else (1,):
        numbers = [str(at + first) for at in range(len(tasks))]
        counted = {f"their row's number, from {first}": numbers}
        if not first and tasks == [str(at + 1) for at in range(len(tasks))]:
            schemes = counted | schemes  # or 0 would be taken for "none", and all arcs be shifted
        elif not all(map(str.isdigit, tasks)):
            schemes |= counted
    faults = []
    for scheme, names in schemes.items():
        trial = replace(draft, ids=References(names), notes=Notes())
        try:
            arcs = _in_any_shape(trial, table)
        except InputError as error:
            faults.append(error)
            continue
        if scheme:
            draft.notes.warn(f"the arcs are read as naming the tasks by {scheme}")
        draft.notes.add(trial.notes)
        draft.ids.doubts += trial.ids.doubts
        own = dict(zip(names, tasks, strict=True))
        return [(own[before], own[after]) for before, after in arcs]
    raise faults[0]


def _in_any_shape(draft: Draft, table: Table) -> Arcs:
    sheet, ids = table.sheet, draft.ids
    if matrix := labelled_matrix(sheet, ids, marks=True) or bare_matrix(sheet, ids):
        return _marked(draft, sheet, *matrix)
    if (links := table.having(*LINKING)) and table.having(*NAMING):
        table.roles = {column: table.hints[column] or "" for column in links}
        spilt = [c for c in table.free(None) if c > links[-1] and not table.headers[c]]
        table.take(spilt, table.roles[links[-1]])
        return arcs_beside_tasks(draft, table, draft.owned(table))
    if not (pair := pair_columns(table)) or all(map(ids.find, table.headers)):  # I and J are tasks
        return _listed(draft, table)
    arcs: Arcs = []
    for row in table.rows:
        tails, heads = (draft.named(table, row, row.at(c), "the arc") for c in pair)
        if (tails or heads) and not all(map(row.at, pair)) and table.hints[pair[0]] == "from":
            raise sheet.fault(row, "this arc has only one end")
        _add_chain(arcs, [tails, heads])
    return arcs


def _add_chain(arcs: Arcs, chain: Chain) -> None:
    for tails, heads in pairwise(chain):
        limits.at_most(len(arcs) + len(tails) * len(heads), limits.ARCS, "arcs")
        arcs += [(tail, head) for tail in tails for head in heads]


def pair_columns(table: Table) -> list[int]:
    """The columns of a list of pairs: the earlier task, then the later."""
    for first, second in (("from", "to"), LINKING):
        if len(table.having(first)) == len(table.having(second)) == 1:
            return table.having(first) + table.having(second)
    both = table.having("neighbours")
    later = [words.is_one_of(table.headers[c], "after, apres, despues, depois, nach") for c in both]
    return (both[::-1] if later[0] else both) if sorted(later) == [False, True] else []


def labelled_matrix(sheet: Sheet, ids: References, marks: bool = False) -> Matrix | None:
    """A matrix with the tasks along its top and down its left side."""
    for at, top in enumerate(sheet.rows[:20]):
        below = sheet.rows[at + 1 :]
        left = next((c for c, cell in enumerate(below[0].cells) if cell), 0) if below else 0
        heads = {c: ids.find(cell) or "" for c, cell in enumerate(top.cells) if c > left and cell}
        known = set(heads.values()) - {""}
        if not below or ids.find(top.at(left)) or len(known) < max(2, len(heads) - 1):
            continue
        if marks and not all(is_mark(c) or is_blank_mark(c) for c in below[0].cells[left + 1 :]):
            continue
        for row, cell in [*((top, top.at(c)) for c in heads), *((r, r.at(left)) for r in below)]:
            if not ids.find(cell):
                raise sheet.fault(row, f"the matrix names {cell[:60]!r}, which is no task")
        for row in below:
            if any(cell and c > left and c not in heads for c, cell in enumerate(row.cells)):
                raise sheet.fault(row, "this row of the matrix has a value under no task")
        return [(ids.one(row.at(left)), row) for row in below], heads
    return None


def bare_matrix(sheet: Sheet, ids: References) -> Matrix | None:
    """A square of numbers in the order of the tasks."""
    size = len(ids.tasks)
    if size < 3 or len(sheet.rows) != size or any(len(row.cells) != size for row in sheet.rows):
        return None
    return list(zip(ids.tasks, sheet.rows, strict=True)), dict(enumerate(ids.tasks))


def _marked(draft: Draft, sheet: Sheet, owned: Owned, heads: dict[int, str]) -> Arcs:
    arcs = []
    for task, row in owned:
        for column, other in heads.items():
            cell = row.at(column)
            if cell in ("", "0") or other == task or is_blank_mark(cell):
                continue
            if not is_mark(cell) or other not in draft.ids.place:
                cause = f"{cell[:60]!r} under {other!r} is not a mark (1 or x) under a task"
                raise sheet.fault(row, cause)
            arcs.append((task, other))
        limits.at_most(len(arcs), limits.ARCS, "arcs")
    return _by_order(draft, arcs, "in the matrix, the row's task {} the column's")


def _by_order(draft: Draft, arcs: Arcs, statement: str) -> Arcs:
    """Pairs that do not say which way they run, turned to agree with the order of the tasks."""
    if draft.ids.backwards(arcs) <= BACKWARDS:
        draft.notes.say(statement.format("precedes"))
        return arcs
    reading = statement.format("follows")
    draft.notes.warn(f"{reading}: going by the tasks' order, predecessors are named second")
    return [arc[::-1] for arc in arcs]


def _chain(text: str, ids: References) -> Chain | None:
    """The steps of `1,4` or `1 -> 4 -> 5, 6`; None for anything else."""
    parts = _ARROW.split(text)
    if len(parts) == 1 and len(ends := re.split(r"\s*[-–:]\s*", text)) == 2:
        parts = ends if ids.find(ends[0]) and (":" in text or ids.find(ends[1])) else parts
    steps = [ids.try_named_in(part.strip(", ")) or [] for part in parts]
    if len(steps) == 1 and len(steps[0]) == 2:
        return [[task] for task in steps[0]]
    if len(steps) == 1:  # in "4 0", task 4 has none
        return steps if len(steps[0]) == 1 and len(re.findall(r"[^\s,;]+", text)) == 2 else None
    return steps if all(steps) else None


def chains_in(sheet: Sheet, row: Row, ids: References) -> list[Chain] | None:
    """The arcs of a row: one, or several as programs print them. None if it holds anything else."""
    cells, text = row.filled, (sheet.separator or ", ").join(row.filled)
    arrows = any(_ARROW.search(cell) for cell in cells if cell not in ids.place)
    two_lists = len(cells) == 2 and not arrows
    readings = [[", ".join(cells)], [text]]
    if arrows:  # as in Graphviz and Mermaid
        bare = _ATTRIBUTES.sub("", text).strip("; ")
        several = (re.split(marks, bare) for marks in ("[;,\t]", "[;\t]"))
        readings = [*(p for p in several if all(map(_ARROW.search, p))), *readings]
    elif len(pairs := _BRACKETED.findall(text)) > 1 and not _WORD.search(_BRACKETED.sub("", text)):
        readings, two_lists = [pairs], False
    elif _PAIRS.fullmatch(text) and (not two_lists or any(r.cells[2:] for r in sheet.rows[:9])):
        readings, two_lists = [re.findall(r"\w+[-,]\w+", text)], False
    ends = [ids.try_named_in(cell) for cell in cells] if two_lists else [None]
    if None not in ends and any(ends):
        return [[end or [] for end in ends]]
    for parts in readings:
        if all(chains := [_chain(part.strip(" ,"), ids) for part in parts]):
            return list(filter(None, chains))
    return None


def _listed(draft: Draft, table: Table) -> Arcs:
    sheet, ids = table.sheet, draft.ids
    arrows = any(_ARROW.search(" ".join(row.cells)) for row in sheet.rows[:2000])
    drawing = bool(sheet.rows) and re.search("graph|flowchart", " ".join(sheet.rows[0].cells))
    shapes = set(map(id_shape, ids.tasks[:50])) - {""}
    arcs: Arcs = []
    texts = [" ".join(row.filled) for row in sheet.rows]
    lists = [[*re.split(r"[\s,;:]+", text, maxsplit=1), ""] for text in texts]
    if not arrows and [ids.find(parts[0]) for parts in lists] == ids.tasks:  # a row for each task
        for task, row, parts in zip(ids.tasks, sheet.rows, lists, strict=True):
            _add_chain(arcs, [[task], draft.named(table, row, parts[1], "the arc")])
        return _by_order(draft, arcs, "in each row, the first task {} the others")
    started = False
    for row, text in zip(sheet.rows, texts, strict=True):
        if row is sheet.rows[0] and text in (str(len(ids.tasks)), str(len(texts) - 1)):
            continue  # it counts the tasks, or the arcs
        if re.fullmatch(r"-1[ ,;]+-1|\W*", text) or (drawing and not _ARROW.search(text)):
            continue
        if chains := chains_in(sheet, row, ids):
            started = True
            for chain in chains:
                _add_chain(arcs, chain)
            continue
        parts = re.split(r"[\s,;>-]+", text)
        if started or any(map(ids.find, parts)) or set(map(id_shape, parts)) <= shapes:
            for cell in () if arrows else row.filled:
                draft.named(table, row, cell, "the arc")
            cause = f"expected an arc between two tasks, as in 1,4 or 1 -> 4, not {text[:60]!r}"
            raise sheet.fault(row, cause)
        tell = draft.notes.say if any(map(words.role, parts)) else draft.notes.warn
        tell(f"left out as a header of the arcs: {sheet.place(row)} ({text[:40]!r})")
    if not started and sheet.rows[1:]:
        raise sheet.fault(sheet.rows[-1], "this names no tasks of the line, so it is no arc")
    return arcs if arrows else _by_order(draft, arcs, "in each pair, the first task {} the second")
