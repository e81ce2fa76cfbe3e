"""Kinds of real files, each drawn in several languages and file types. None may be misread."""

import csv
import io
import random
import string
from types import SimpleNamespace

import pytest

from albp import InputError
from albp.planning import cycle_time_for
from tests.io.helpers import PLAIN, assert_usual, line_of, understand, xlsx

DRAWS = 12
LANGUAGES = [
    # task, time, predecessors, station, must precede, those that must precede, the sides, parts
    "Task;Time;Predecessors;Position;Must precede;Tasks that must precede;L R E;Walk Pick Fit",
    "Tâche;Temps;Antécédents;Poste;Doit précéder;Tâches qui doivent précéder;G D B;"
    "Marche Prise Pose",
    "Tarea;Tiempo;Predecesoras;Puesto;Precede a;Tareas que deben preceder;izq der ambos;"
    "Caminar Coger Montar",
    "Vorgang;Zeit;Vorgänger;Station;Muss erledigt sein vor;Muss vorausgehen;links rechts beide;"
    "Gehen Greifen Fügen",
    "工序;时间;紧前工序;工位;紧后工序;先行;左 右 任意;步行 取料 安装",
    "Görev;Süre;Öncül;İstasyon;Ardıl;Önce yapılmalı;sol sağ farketmez;Yürüme Alma Takma",
]
NAMES = [f"{verb} {part}" for verb in ("Cut", "Glue", "Inspect") for part in ("lid", "the frame")]
NAMES += [f"Fit {part}" for part in ("2 axles", "motor", "left door", "cable", "seal", "fan")]


def draw(rng):
    size = rng.randint(6, 12)
    case = SimpleNamespace(size=size, options={}, arc_file=None, sides=None, warned=False)
    case.words = rng.choice(LANGUAGES).split(";")
    case.numbers = [str(at + 1) for at in range(size)]
    case.ids = rng.choice([case.numbers, list(string.ascii_uppercase[:size])])
    case.names = rng.sample(NAMES, size)
    case.times = [rng.randint(13, 70) for _ in range(size)]
    case.arcs = {(rng.randrange(b), b) for b in range(2, size) for _ in range(rng.choice([1, 2]))}
    case.none = rng.choice(["", "-", "0"])
    return case


def lists(case, ids=None, earlier=True):
    ids, arcs = ids or case.ids, sorted(arc if earlier else arc[::-1] for arc in case.arcs)
    return [", ".join(ids[a] for a, b in arcs if b == at) or case.none for at in range(case.size)]


def pairs(case, ids):
    return [[ids[a], ids[b]] for a, b in sorted(case.arcs)]


def rows(header, *columns):
    return [header] * bool(header) + [list(row) for row in zip(*columns, strict=True)]


def sides_under_any_header(case, rng):
    letters = dict(zip("LRE", case.words[6].split(), strict=True))
    case.sides, case.warned = ("L", "R", *rng.choices("LRE", k=case.size - 2)), True
    header = rng.choice([None, [*case.words[:3], case.words[3]], [*case.words[:3], "Puoli"]])
    return rows(header, case.ids, case.times, lists(case), map(letters.get, case.sides))


def must_precede(case, rng):
    earlier = rng.random() < 0.5
    header = [*case.words[:2], case.words[4 + earlier]]
    return rows(header, case.ids, case.times, lists(case, earlier=earlier))


def count_above(case, rng):
    above = rng.choice([[[case.size]], [[case.size], [99]], [[case.size, len(case.arcs)]]])
    return above + rows(None, case.numbers, case.times, lists(case, case.numbers))


def bare_times(case, rng):
    case.arc_file = pairs(case, case.numbers)
    return rng.choice([rows(None, case.times), [case.times], rows([case.words[1]], case.times)])


def parts_of_a_time(case, rng):
    walk, pick = ([rng.randint(1, 4) for _ in case.ids] for _ in range(2))
    rest = [time - a - b for time, a, b in zip(case.times, walk, pick, strict=True)]
    form = rng.choice([f"{case.words[1]} {{}}", "{} (s)"])
    header = [case.words[0], *map(form.format, case.words[7].split()), case.words[2]]
    table = rows(header, case.ids, walk, pick, rest, lists(case))
    with pytest.raises(InputError, match="--times sum"):
        line_of(saved(table, rng))
    case.options = {"times": "sum"}
    return table


def repeated_names(case, rng):
    case.names[4], case.arcs, case.warned = case.names[1], set(), True
    stations = [at // 3 + 1 for at in range(case.size)]
    return rng.choice(
        [
            rows(rng.choice([None, case.words[:2]]), case.names, case.times),
            rows([case.words[3], case.words[1]], stations, case.times),
            rows([case.words[3], *case.words[:2]], stations, case.names, case.times),
        ]
    )


def arcs_by_row_number(case, rng):
    first = rng.choice([0, 1])
    case.arcs |= {(0, 1)}
    case.arc_file, case.warned = pairs(case, [at + first for at in range(case.size)]), True
    return rows(case.words[:2], case.names, case.times)


def rows_of_zeros(case, rng):
    spare = rng.choice([range(case.size + 1, case.size + 5), [0] * 3])
    described = rng.random() < 0.5
    table = rows(["No", *case.words[1:3]], case.numbers, case.times, lists(case, case.numbers))
    table += [[number, 0, rng.choice([0, ""])] for number in spare]
    names = ["Description", *case.names, *[rng.choice([0, ""])] * 4]
    return [row + [name] * described for row, name in zip(table, names, strict=False)]


def ids_headed_station(case, rng):
    codes = [f"PX{110 + 10 * at}" for at in range(case.size)]
    header = [case.words[0], case.words[3], *case.words[1:3]]
    return rows(header, case.names, codes, case.times, lists(case, codes))


def side_by_side(case, rng):
    heads = rng.choice([["Predecessor", "Successor"], ["Avant", "Après"], ["Mistä", "Mihin"]])
    tasks, arcs = rows(case.words[:2], case.ids, case.times), [heads, *pairs(case, case.ids)]
    length = max(len(tasks), len(arcs))
    tasks, arcs = (part + [["", ""]] * (length - len(part)) for part in (tasks, arcs))
    return [[*task, "", *arc] for task, arc in zip(tasks, arcs, strict=True)]


def both_lists_without_a_header(case, rng):
    case.options, case.none = {"time_column": "4"}, "0"
    both = (lists(case, case.numbers, earlier) for earlier in rng.sample([True, False], 2))
    return rows(None, case.numbers, *both, case.times, [t / 40 for t in case.times])


def task_then_predecessor(case, rng):
    case.arc_file = [[case.ids[0], 0], *(pair[::-1] for pair in pairs(case, case.ids))]
    case.warned = True
    return rows(None, case.ids, case.times)


def printed_arcs(case, rng):
    form, joint, opening, closing = rng.choice(
        [
            ("  {} -> {};", "\n", "digraph g {\n  rankdir=LR;\n", "\n}"),
            ('"{}" -> "{}" [color=red, label="x"]', "\n", "digraph {\nnode [shape=box];\n", "\n}"),
            ("{} -> {}", "; ", "digraph g { ", " }"),
            ("{} --> {}", "\n", "graph LR\n", ""),
            ("({}, {})", ", ", "[", "]"),
            ("('{}', '{}')", ",\n ", "[", "]"),
            ("({},{})", " ", "", ""),
            ("{},{}", " ", "", ""),
            ("{}-{}", "; ", "", ""),
            ("{}->{}", ", ", "", ""),
            ("{}\t{}", "\n", '"', '"'),
        ]
    )
    case.arc_file = opening + joint.join(form.format(*p) for p in pairs(case, case.ids)) + closing
    return rows(case.words[:2], case.ids, case.times)


def pasted_with_spaces(case, rng):
    header = [case.words[0], "Work done", f"{case.words[1]} (s)", case.words[2]]
    table = rows(header, case.ids, case.names, map(str, case.times), lists(case))
    padded, gap = rng.random() < 0.6, " " * rng.choice([1, 1, 2])
    widths = [padded * max(map(len, column)) for column in zip(*table, strict=True)]
    return "\n".join((gap if padded else " ").join(map(str.ljust, row, widths)) for row in table)


def own_word_for_none(case, rng):
    case.none, case.warned = "ei ole", True
    header = rng.choice([case.words[:3], ["Tehtävä", "Kesto", "Edeltäjät"]])
    case.arcs |= {(0, 1)} if header[0] == "Tehtävä" else set()
    return rows(header, case.ids, case.times, lists(case))


KINDS = [
    *(sides_under_any_header, must_precede, count_above, bare_times, parts_of_a_time),
    *(repeated_names, arcs_by_row_number, rows_of_zeros, ids_headed_station, side_by_side),
    *(both_lists_without_a_header, task_then_predecessor, printed_arcs, pasted_with_spaces),
    own_word_for_none,
]


def saved(table, rng):
    """Rows, or text, in some file type, encoding and letter case."""
    if isinstance(table, list) and rng.random() < 0.25:
        return xlsx(Sheet1=[[int(c) if str(c).isdigit() else c for c in row] for row in table])
    if isinstance(table, list):
        text = io.StringIO()
        csv.writer(text, delimiter=rng.choice(",;\t")).writerows(table)
        table = rng.choice([str, str, str.upper, str.lower])(text.getvalue())
    return table.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))


def assert_read_as_meant(kind, seed):
    rng = random.Random(seed)
    case = draw(rng)
    content = saved(kind(case, rng), rng)
    line, notes = understand(content, case.arc_file and saved(case.arc_file, rng), **case.options)
    assert line.times.tolist() == case.times
    assert set(map(tuple, line.edges.tolist())) == case.arcs
    assert line.sides == case.sides
    assert notes.warnings or not case.warned


@pytest.mark.parametrize("kind", KINDS)
def test_is_read_as_meant(kind):
    for seed in range(DRAWS):
        assert_read_as_meant(kind, seed)


@pytest.mark.parametrize(
    ("header", "unit"),
    [("SAM", "min"), ("smv", "min"), ("TIMESECONDS", "s"), ("Minutes per piece", "min")]
    + [("SAM (sec)", "s"), ("Min time", ""), ("Second time", ""), ("durationMin", "min")]
    + [("time_ms", "ms"), ("time_in_s", "s")],
)
def test_a_header_implies_the_unit(header, unit):
    assert line_of(PLAIN.replace("time", header)).unit == unit


@pytest.mark.parametrize("letters", ["GDI", "IDA", "EDA", "LRB"])
def test_the_letters_of_the_sides(letters):
    table = rows(["task", "time", "Zone"], "123", [4, 5, 6], letters)
    assert line_of(xlsx(S=table)).sides == ("L", "R", "E")


@pytest.mark.parametrize("ids", ["21354", "12478"])
def test_a_count_above_ids_with_gaps_or_in_any_order(ids):
    table = rows(None, ids, [12, 17, 19, 14, 11], ["0", *ids[:4]])
    line = line_of("5\n" + "\n".join(" ".join(map(str, row)) for row in table))
    assert (line.workers, line.total_time, len(line.arcs)) == ((), 73, 4)


@pytest.mark.parametrize(
    "arcs",
    ["1: 2 3\n2: 4, 5\n3: 5\n4:\n5:", "1 0\n2 1\n3 1\n4 2\n5 2 3", "5\n1 2\n1 3\n2 4\n2 5\n3 5"]
    + ["arcs = [(1,2),(1,3),(2,4),(2,5),(3,5)]", "0,1\n0,2\n1,3\n1,4\n2,4"],
)
def test_further_shapes_of_arcs(arcs):
    assert_usual(line_of("1,12\n2,7.5\n3,9\n4,4\n5,11\n", arcs))


def test_spare_rows_stay_out_whatever_another_sheet_says():
    table = rows(["No", "Name", "Time"], "1234", ["cut", "bend", "", ""], [5, 6, 0, 0])
    assert len(line_of(xlsx(Form=table, Notes=[["Made for line 3"]]))) == 2
    assert len(line_of(xlsx(Form=table, Arcs=[[1, 2], [2, 3]]))) == 3


def test_a_loop_that_only_a_guess_made_is_not_blamed_on_the_table():
    text = "task,time,Kaveri\nA,1,\nB,2,C\nC,3,B\nD,4,A\n"
    with pytest.raises(InputError, match="'Kaveri' as predecessors was a guess") as fault:
        line_of(text)
    assert "loop" not in str(fault.value)
    assert line_of(text, columns={"Kaveri": "together"}).arcs == ()
    with pytest.raises(InputError, match="runs in a loop"):
        line_of(text.replace("Kaveri", "predecessors"))


@pytest.mark.parametrize(
    ("header", "cells"),
    [("Notes", ["", "A", "A", "B", "B C"]), ("Area", ["L", "R", "L", "top", "E"])],
)
def test_a_column_like_precedence_or_sides_is_not_dropped_in_silence(header, cells):
    table = rows(["task", "time", header], "ABCDE", range(1, 6), cells)
    assert header in " ".join(understand(xlsx(S=table))[1].warnings)


def test_the_user_has_the_last_word():
    text = "Osa,Asema,Kesto,Kaveri,Puoli\nA,3,7,,L\nB,2,8,A,R\nC,1,9,B,L\n"
    roles = {"kesto": "time", 2: "station", "D": "successors", "Puoli": "unused"}
    line = line_of(text, columns=roles)
    assert (line.times.tolist(), list(line.current.values())) == ([7, 8, 9], [3, 2, 1])
    assert (line.arcs, line.sides) == ((("B", "A"), ("C", "B")), None)
    with pytest.raises(InputError, match="a role is one of"):
        line_of(text, columns={"c": "colour"})


@pytest.mark.parametrize("text", ["7:30", "7:30:00", "7h30", "7 h 30", "7 1/2 h", "7½h", "450min"])
def test_the_available_time(text):
    line = line_of(PLAIN, unit="s")
    assert cycle_time_for(line, text, demand=450) == cycle_time_for(line, "27000", demand=450) == 60


@pytest.mark.parametrize(("text", "unit"), [("450", "s"), ("7.5", "s"), ("8", "min")])
def test_a_bare_available_time_that_is_too_short_for_a_shift_is_questioned(text, unit):
    with pytest.raises(InputError, match=f"{text}h, {text}min or {text}s"):
        cycle_time_for(line_of(PLAIN, unit=unit), text, demand=10)
