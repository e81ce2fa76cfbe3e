"""One line, written in many ways. Each must be read alike or refused; none may be misread."""

import pytest

from albp import InputError
from tests.io.helpers import BODY, PLAIN, TIMES, assert_usual, line_of, understand

NUMBERED = '1,12,\n2,7.5,1\n3,9,1\n4,4,2\n5,11,"2,3"\n'
SEMICOLONS = "A;12;\nB;7,5;A\nC;9;A\nD;4;B\nE;11;B,C\n"


def table(header, *columns, separator=";"):
    rows = zip(*(column.split("|") for column in columns), strict=True)
    return "\n".join([header] * bool(header) + [separator.join(row) for row in rows]) + "\n"


IDS, NUMBERS, T = "A|B|C|D|E", "1|2|3|4|5", "12|7.5|9|4|11"
P, NP = "|A|A|B|B,C", "|1|1|2|2,3"
NAMES = "place frame|fit 2 axles|fit left motor|check time, date|route cable"


def links(cells, ids=IDS):
    return table("task;time;predecessors", ids, T, cells)


READ_ALIKE = {
    "upper case": PLAIN.upper(),
    "no header": BODY,
    "no header, numbered": NUMBERED,
    "no header, zeros": table("", NUMBERS, T, "0|1|1|2|2,3"),
    "no header, semicolons": SEMICOLONS,
    "no header, descriptions": table("", NUMBERS, NAMES, T, NP),
    "no header, role words": table(
        "", "Task 1|Task 2|Task 3|Task 4|Task 5", NAMES, T, "|Task 1|Task 1|Task 2|Task 2 Task 3"
    ),
    "no header, time first": table("", T, IDS, P),
    "no header, title": "Line 2\n\n" + BODY,
    "old Mac line ends": PLAIN.replace("\n", "\r"),
    "doubled returns": PLAIN.replace("\n", "\r\r\n"),
    "separator line": "sep=;\ntask;time;preds\n" + SEMICOLONS,
    "bars": table("task|time|preds", IDS, T, P, separator="|"),
    "markdown": "| Task | Time | Preds |\n|---|--:|:--|\n"
    + "".join(f"| {r.replace(';', ' | ')} |\n" for r in SEMICOLONS.split()),
    "spaces": "task time predecessors\nA 12 -\nB 7.5 A\nC 9 A\nD 4 B\nE 11 B C\n",
    "spaces, no header": "1 12\n2 7.5 1\n3 9 1\n4 4 2\n5 11 2,3\n",
    "spaces, decimal commas": "A 12,0 -\nB 7,5 A\nC 9,0 A\nD 4,0 B\nE 11,0 B,C\n",
    "aligned": "Task  Name         Preds  Task time\nA     place frame         12\n"
    "B     fit axle     A      7.5\n"
    "C                  A      9\nD     fit wheel    B      4\nE     route        B, C   11\n",
    "padded cells": ' task , time , preds\n A , 12 ,\n B , 7.5 , A\nC,9, "A" \nD,4,B\n'
    'E,11, "B, C"\n',
    "all quoted": "".join(
        '"' + r.replace(";", '";"') + '"\n' for r in ("id;time;preds\n" + SEMICOLONS).split()
    ),
    "lines quoted whole": "".join('"' + r.replace('"', '""') + '"\n' for r in PLAIN.split()),
    "list not quoted": PLAIN.replace('"', ""),
    "line break in a list": PLAIN.replace("B,C", "B\nC"),
    "line break in a header": 'Task,"Task time\n(s)","Immediate\npredecessors"\n' + BODY,
    "trailing separators": PLAIN.replace("\n", ",,\n") + ",,,,\n",
    "leading empty column": "".join(f",{r}\n" for r in PLAIN.split()),
    "pandas index": ",task,time,preds\n"
    + "".join(f"{i},{r}\n" for i, r in enumerate(BODY.split())),
    "pandas floats": table("id;time;p1;p2", NUMBERS, T, "|1.0|1.0|2.0|2.0", "||||3.0"),
    "title": "Time study, line 2\nProduct,Fan\nDate,2024\n\n" + PLAIN,
    "title of role words": "Task list,Time study\n" + PLAIN,
    "comments": "# made by hand\n# second line\n" + PLAIN,
    "unknown header under a title": "Linja 2\nTuote,Tuuletin\nMäärä,150\n\n"
    "Tehtävä,Kesto,Edeltäjät\n" + BODY,
    "unknown header, numbered": "Nro,Kesto,Edeltäjät\n" + NUMBERED,
    "unknown header, serial": table(
        "Nro;Tehtävä;Kuvaus;Kesto;Edeltäjät", NUMBERS, IDS, NAMES, T, P
    ),
    "unknown header, successors": table("Tehtävä;Kesto;Seuraajat", IDS, T, "B,C|D,E|E||"),
    "unknown total": "Tehtävä,Kesto,Edeltäjät\n" + BODY + "Yhteensä,43.5,\n",
    "unknown numbers beside": table("task;time;Asema;preds", NUMBERS, T, "1|1|2|2|3", NP),
    "total": PLAIN + "TOTAL,43.5,\n",
    "numbered total": table("no;name;time;preds", NUMBERS, NAMES, T, NP) + "6;Total;43.5;\n",
    "total without label": PLAIN + ",43.5,\n",
    "total time": PLAIN + "\nTotal time (s):,43.5,\nCycle time,20,\nEfficiency,0.85,\n",
    "total with a count": PLAIN + "Total,43.5,5 tasks\n",
    "subtotals": PLAIN.replace("C,9", "Subtotal frame,19.5,\nC,9")
    + "Subtotal rest,24,\nGrand total,43.5,\n",
    "signatures": PLAIN + "\nPrepared by,J. Doe,\nApproved by,,2024-01-02\n",
    "signature right below": PLAIN + "Checked:,yes,methods office\n",
    "captions": PLAIN.replace("A,12", "Frame assembly,,\nA,12").replace(
        "D,4", "Final assembly\nD,4"
    ),
    "header again": PLAIN.replace("D,4", "task,time,predecessors\nD,4"),
    "empty form rows": "no,time,preds\n" + NUMBERED + "6,,\n7,,\n8,,\n",
    "unit row": "task,time,predecessors\n,(s),\n" + BODY,
    "units under dashes": "task,time,predecessors\n-,s,-\n" + BODY,
    "plurals": "Task(s),Time(s),Predecessor(s)\n" + BODY,
    "mean and spread": table(
        "Task;Min;Max;Mean;Std;Preds", IDS, "1|2|1|2|1", NUMBERS, T, "1|1|1|2|1", P
    ),
    "rates": table("Op;Cycle time;Pcs/hr;Walk (m);Fixed cost;Preds", IDS, T, *["3|4|2|9|1"] * 3, P),
    "counts": table("Task;Time;Preds;# of following tasks", NUMBERS, T, NP, "4|2|1|0|0"),
    "unit under an unknown header": table("Työ;Kesto (s);Asema;Ennen", IDS, T, "1|1|2|2|3", P),
    "transposed": 'Task,A,B,C,D,E\nTime,12,7.5,9,4,11\nPredecessors,-,A,A,B,"B,C"\n',
    "transposed, numbered": "Task;1;2;3;4;5\nPredecessor;-;1;1;2;2,3\nTime (s);12;7,5;9;4;11\n",
    "serial and letters": table("No;Task;Time;Preds", NUMBERS, IDS, T, P),
    "serial referenced": table("No;Task;Time;Preds", NUMBERS, IDS, T, NP),
    "names referenced": table(
        "ID;Name;Time;Preds",
        NUMBERS,
        "cut|bend it|drill|paint|weld",
        T,
        "|cut|cut|bend it|bend it, drill",
    ),
    "row numbers referenced": table("Name;Time;Preds", NAMES, T, NP),
    "no ids": table("Time;Preds", T, NP),
    "columns reversed": table("Preds;Time;Task", P, T, IDS),
    "cycle time as the time": table("Process;Cycle Time (s);Preds", IDS, T, P),
    "other numbers": table(
        "Task;Time;Std dev;Cumulative time;Machine;Preds",
        IDS,
        T,
        "1|1|2|1|1",
        "12|19.5|28.5|32.5|43.5",
        NUMBERS,
        P,
    ),
    "both directions": table("Task;Time;Preds;Successors", IDS, T, P, "B,C|D,E|E||"),
    "after": table("task;time;after", IDS, T, P),
    "before": table("task;time;before", IDS, T, "B,C|D,E|E||"),
    "must follow": table("task;time;Task must follow", IDS, T, P),
    "precedes": table("task;time;Precedes", IDS, T, "B,C|D,E|E||"),
    "required tasks": table("task;time;Required tasks", IDS, T, P),
    "a row an arc": PLAIN.replace('"B,C"', "B\nE,11,C"),
    "continuation row": PLAIN.replace('"B,C"', "B\n,,C"),
    "arcs beside": "task,time,,from,to\nA,12,,A,B\nB,7.5,,A,C\nC,9,,B,D\nD,4,,B,E\nE,11,,C,E\n"
    ",,,A,B\n",
    "arcs in a column": table("task;time;precedence relations", NUMBERS, T, "1,2|1,3|2,4|2,5|3,5"),
    "arrows in a column": table("task;time;flow", IDS, T, "C -> E|A->B|A->C|B->D|B->E"),
    "arcs below": table("task;time", IDS, T) + "\nfrom;to\nA;B\nA;C\nB;D\nB;E\nC;E\n",
    "matrix of numbers": "task,time,1,2,3,4,5\n1,12,0,1,1,0,0\n2,7.5,0,0,0,1,1\n3,9,0,0,0,0,1\n"
    "4,4,0,0,0,0,0\n5,11,0,0,0,0,0\n",
    "matrix of predecessors": "task,A,B,C,D,E,time\nA,,,,,,12\nB,x,,,,,7.5\nC,X,,,,,9\n"
    "D,,x,,,,4\nE,,x,x,,,11\n",
    "matrix of role words": "task,time,S,T,I,J,N\nS,12,,1,1,,\nT,7.5,,,,1,1\nI,9,,,,,1\n"
    "J,4,,,,,\nN,11,,,,,\n",
    "and": links("none|A|A|B|B and C"),
    "ampersand": links("N/A|A|A|B|B & C"),
    "slash": links("—|A|A|B|B/C"),
    "plus": links("nil|A|A|B|B+C"),
    "lower case": links("yok|a|a|b|b c"),
    "python list": links("[]|['A']|['A']|('B',)|['B', 'C']"),
    "wide comma": links("无|A|A|B|B、C"),
    "hyphen": links("0|1|1|2|2-3", NUMBERS),
    "from zero": links("-|0|0|1|1,2", "0|1|2|3|4"),
    "leading zeros": links("|1|1|2|2, 3", "01|02|03|04|05"),
    "dotted ids": links("|1.1|1.1|1.2|1.2 1.10", "1.1|1.2|1.10|2.1|2.2"),
    "ids with spaces": links("|fit|fit|fit axle|fit axle fit motor", "fit|fit axle|fit motor|x|y"),
    "ids with commas": links("|cut, rough|cut, rough|b/2|b/2, C++", "cut, rough|b/2|C++|d|e"),
    "ids that say none": links("-|Start|Start|NA|NA, No", "Start|NA|No|End|Max"),
    "ids that say total": links(
        "|Total|Total|Sum check|Sum check, C", "Total|Sum check|C|Total inspection|E"
    ),
    "Persian digits": links("|۱|۱|۲|۲،۳", "۱|۲|۳|۴|۵"),
    "project plan": links("|1FS|1FS|2FS|2FS,3FS", NUMBERS),
    "invisible marks": PLAIN.replace("B,7.5", "\u200fB\xa0,7.5\u200b"),
    "units in cells": table("task;time;preds", IDS, "12 s|7,5s|9 sec|4 sec.|11 seconds", P),
    "mixed units": table("task;time;preds", IDS, "0.2 min|7.5 s|0:09|4000 ms|00:00:11", P),
    "unit column": table("task;time;unit;preds", IDS, "0.2|7.5|9|4|11", "min|s|s|s|s", P),
    "scientific": table("task;time;preds", IDS, "1.2E+01|7.50|+9|4.|１１", P),
    "readings": table(
        "task;Obs 1;Obs 2;Obs 3;preds", IDS, "11|7|9|4|10", "13|8|9|3|12", "|-|9|5|11", P
    ),
    "readings by number": table("task;1;2;preds", IDS, "11|7|9|5|10", "13|8|9|3|12", P),
    "readings and their mean": table(
        "task;T1;T2;Average;preds", IDS, "1|7|9|5|10", "1|8|9|3|12", T, P
    ),
    "readings in a cell": table(
        "task\ttime\tpreds", IDS, "11; 13|7, 8|9|3 4 5|10,11,12", P, separator="\t"
    ),
    "two header rows": "Task;Time (s);;Preds\n;1;2;\n"
    + table("", IDS, "11|7|9|5|10", "13|8|9|3|12", P),
}


@pytest.mark.parametrize("name", READ_ALIKE)
def test_is_read_alike(name):
    assert_usual(line_of(READ_ALIKE[name]))


HEADERS = {
    "Tâche;Durée (min);Tâches précédentes": "cp1252",
    "OPÉRATION;TEMPS;ANTÉRIORITÉS": "mac_roman",
    "Tarea;Duración en segundos;Predecesoras": "cp850",
    "Operação;Tempo padrão;Precedência": "cp1252",
    "İŞ ELEMANI;İŞLEM SÜRESİ (sn);ÖNCÜLLER": "cp1254",
    "Elemen Kerja;Waktu Baku (detik);Pendahulu": "ascii",
    "작업;작업시간(초);선행작업": "cp949",
    "工序;作业时间（秒）;紧前工序": "gbk",
    "作業;時間;先行作業": "cp932",
    "Операция;Время, с;Предшествующие": "cp1251",
    "Vorgang;Vorgabezeit [s];Vorgänger": "cp1252",
    "taskId;taskTimeSec;predecessorIds": "ascii",
    "TASK_NO;STD_TIME_S;PRED_LIST": "ascii",
}


def test_a_dash_for_no_predecessor_does_not_choose_the_code_page():
    body = BODY.replace("A,12,", "A,12,\N{EN DASH}")
    assert_usual(line_of(f"Tehtävä,Kesto,Edeltäjät\n{body}".encode("cp1252")))


@pytest.mark.parametrize("header", HEADERS)
@pytest.mark.parametrize(
    "encoding", [None, "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_languages_and_encodings(header, encoding):
    line, notes = understand(f"{header}\n{SEMICOLONS}".encode(encoding or HEADERS[header]))
    assert_usual(line)
    assert all(repr(name) in notes.inferred[0] for name in header.split(";"))
    assert all("not UTF-8" in warning for warning in notes.warnings)


def times(cells, header="time"):
    return table(f"task;{header};preds", IDS, cells, P)


REFUSED = {
    "": "nothing in it",
    "task,time\n": "no tasks",
    "Dear colleague,\nhere is the file.\n": "--time-column",
    "task,name\n1,cut\n2,bend\n3,weld\n": "--time-column",
    times("12||9|4|11"): "line 3: the time of task 'B' is missing",
    times("12|7.5|9|4|"): "'E' is missing",
    times("|7.5|9|4|11"): "'A' is missing",
    "task,time\nA,1\nB,2\nC,\n": "'C' is missing",
    "task,time\ncut,1\nbend,2\npack,tbd\n": "'tbd'",
    "task,time,preds\ncut,1,\nbend,2,cut\n\npack,?,bend\n": "'pack'",
    "A,,\nB,2,\nC,3,B\n": "'A' is missing",
    "task,time,preds\n1,12,\n2,6,1,\n3,9,2\n": "may be 6 or 6,1",
    table("task;Min;Max", IDS, T, T): "'Min', 'Max'",
    "A,tbd,\nB,2,\nC,3,B\n": "tbd",
    **{
        times(f"12|{bad}|9|4|11"): repr(bad)
        for bad in [
            "-3",
            "-",
            "n/a",
            "#REF!",
            "nan",
            "inf",
            "10-12",
            "1/2",
            "~5",
            "5%",
            "1:75",
            "1.2.3",
        ]
    },
    times("12|1e99|9|4|11"): "limit",
    times("1,5|2.5|1,250|4|11"): "--decimal",
    'task,time\nA,"1,250"\nB,900\n': "--decimal",
    times("1.250|900|9|4|11"): "--decimal",
    times("1.5 min|45|9|4|11"): "--unit",
    "task,preds,time\nA,,12\nB,A,7,5\n": "more cells than headers",
    "task,name,time\nA,cut,12\nB,bend, twice,7\n": "line 3",
    'task,name,time\nA,"cut,12\nB,bend,7\nC,weld,3\n': "line 2: a quotation mark",
    'task,time,name\nA,12,"cut\nB,7,bend\nC,3,6" pipe\n': "line 2: a quotation mark",
    PLAIN + ",3,E\n": "line 7: this task has no id",
    PLAIN + "B,7.5,A\n": "'B' is listed twice",
    links("|A|A|B|BC"): "no task 'BC'",
    links("|A|A|B|#N/A"): "no task '#N/A'",
    links("|A|A|B|?"): "no task '\\?'",
    links("|A|A|B|B, Y"): "no task 'Y'",
    links("|A|A|B|E"): "loop",
    links("|1|1|2|1-4", NUMBERS): "list them with commas",
    links("|1|1|2|2.1", "1|2|10|4|5"): "2.1 may be",
    links("|1|1|2|2FS+3 days", NUMBERS): "no task",
    table("task;Normal time;Standard time", IDS, T, T): "--time-column",
    table("task;Manual time;Machine time", IDS, T, T): "--time-column",
    table("task;Time (s);Time (min)", IDS, T, T): "--time-column",
    table("task;time;time", IDS, T, T): "--time-column",
    table("Tehtävä;Kesto;Paino", IDS, T, "3|8|2|9|7"): "'Kesto', 'Paino'",
    table("task;time;side", IDS, T, "L|R|top|E|E"): "'top'",
    table("task;time;pinned", IDS, T, "||yes||"): "station's number",
    "task,time,A,B,C\nA,1,,1,2\nB,1,,,1\nC,1,,,\n": "'2' under 'C'",
    b"\xd0\xcf\x11\xe0 old": "save the table as .xlsx",
    b"task,time\nA,\0\0\x01\n": "neither text",
}


@pytest.mark.parametrize("content", REFUSED)
def test_is_refused_with_its_cause(content):
    with pytest.raises(InputError, match=f"^tasks: .*{REFUSED[content]}"):
        line_of(content)


@pytest.mark.parametrize(
    ("content", "word"),
    [
        (READ_ALIKE["signatures"], "Prepared by"),
        (READ_ALIKE["captions"], "Final assembly"),
        (READ_ALIKE["empty form rows"], "'8'"),
        (READ_ALIKE["unknown total"], "Yhteensä"),
        (READ_ALIKE["unknown header, successors"], "--predecessor-column"),
        (READ_ALIKE["matrix of predecessors"], "predecessors"),
        (READ_ALIKE["list not quoted"], "no header"),
        (PLAIN + "Total,50,\n", "add up to 43.5"),
        (links("B,C|D,E|E||"), "--successor-column"),
        (table("task;time;Frequency;preds", IDS, T, "1|2|1|4|1", P), "'Frequency'"),
        (table("task;time", IDS, T), "no precedence"),
        (times("0:12|7.5|9|4|11"), "seconds"),
    ],
)
def test_guesses_and_omissions_are_warnings(content, word):
    assert word in " ".join(understand(content)[1].warnings)


def test_a_list_that_became_a_decimal_is_not_taken_for_a_later_task():
    line = line_of("task,time,preds\n1,1,\n2,1,\n3,1,1.2\n20,1,\n")
    assert line.arcs == (("1", "3"), ("2", "3"))


def test_small_numbers_beside_the_tasks_are_not_precedence():
    assert line_of("No,SMV,Manpower\n1,0.3,1\n2,0.4,1\n3,0.5,2\nTotal,1.2,\n").arcs == ()


def test_zeros_with_units():
    assert line_of("task,time\nA,0 s\n").unit == "s"


def test_a_clean_table_raises_no_warning():
    assert understand(PLAIN + "Total,43.5\n")[1].warnings == []


def test_a_task_as_long_as_the_others_together_is_kept():
    assert len(line_of("task,time\nA,1\nB,2\nC,3\n")) == 3
    assert len(line_of("task,time\ncut,1\nbend,2\nweld,3\n")) == 3


@pytest.mark.parametrize(
    ("cells", "header", "options", "expected", "unit"),
    [
        ("1,250|0,5|1|1|1", "time", {}, [1.25, 0.5], ""),
        ("1.250|0,5|1|1|1", "time", {}, [1250, 0.5], ""),
        ("1.250,5|1 250|1|1|1", "time", {}, [1250.5, 1250], ""),
        ("1.250|900|1|1|1", "time", {"decimal": ","}, [1250, 900], ""),
        ("1.250|900|1|1|1", "time", {"decimal": "."}, [1.25, 900], ""),
        ("1:30|1:00:00|0|0|0", "time", {}, [90, 3600], "s"),
        ("1:30|30 s|1|1|1", "time (min)", {}, [1.5, 0.5], "min"),
        ("1:30|0:01|0|0|0", "time (hh:mm)", {}, [5400, 60], "s"),
        ("1m30s|1' 5\"|0|0|0", "time", {}, [90, 65], "s"),
        ("1.5 min|45|1|1|1", "time", {"unit": "sec"}, [90, 45], "s"),
        (".19|0.40109999999999996|1|1|1", "Minutes", {}, [0.19, 0.4011], "min"),
    ],
)
def test_numbers_and_units(cells, header, options, expected, unit):
    line = line_of(times(cells, header), **options)
    assert (line.times[:2].tolist(), line.unit) == (expected, unit)


def test_options_settle_what_is_ambiguous():
    text = table("a;b;time;standard time;c", NUMBERS, IDS, "1|1|1|1|1", T, "B,C|D,E|E||")
    assert_usual(line_of(text, time_column="Standard Time", id_column="2", successor_column="c"))
    reverse = line_of(text, time_column="D", predecessor_column="c")
    assert ("B", "A") in reverse.arcs
    both = line_of(text, time_column=["time", "standard time"], times="readings")
    assert both.times.tolist() == [(time + 1) / 2 for time in TIMES]
    with pytest.raises(InputError, match="no single column is called 'x'.*'standard time'"):
        line_of(text, time_column="x")
    assert line_of("task:time\nÅ:1\n".encode("cp865"), separator=":", encoding="cp865").tasks == (
        "Å",
    )


@pytest.mark.parametrize(
    "arcs",
    [
        "1,2\n1,3\n2,4\n2,5\n3,5\n-1,-1\n",
        "1;2\n1;3\n2;4\n2;5\n3;5\n1;2",
        "1 -> 2 -> 4\n1->3\n2, 3 → 5\n",
        "arc\n1-2\n1-3\n2-4\n2-5\n3-5\n",
        '"1,2"\n"1,3"\n"2,4"\n"2,5"\n"3,5"\n',
        "(1, 2)\n(1, 3)\n(2, 4)\n(2, 5)\n(3, 5)\n",
        "to,from\n2,1\n3,1\n4,2\n5,2\n5,3\n",
        "Successor\tPredecessor\n2\t1\n3\t1\n4\t2\n5\t2\n5\t3\n",
        "after,before\n2,1\n3,1\n4,2\n5,2\n5,3\n",
        "Mistä,Mihin\n1,2\n1,3\n2,4\n2,5\n3,5\n",
        "task,predecessor\n2,1\n3,1\n4,2\n5,2\n5,3\n",
        "task;successors\n1;2,3\n2;4,5\n3;5\n",
        ",1,2,3,4,5\n1,,1,1,,\n2,,,,1,1\n3,,,,,1\n",
        "0 1 1 0 0\n0 0 0 1 1\n0 0 0 0 1\n0 0 0 0 0\n0 0 0 0 0\n",
        "[[1, 2], [1, 3], [2, 4], [2, 5], [3, 5]]",
    ],
)
def test_arcs_in_another_file(arcs):
    assert_usual(line_of(table("", NUMBERS, T, separator="\t"), arcs))


@pytest.mark.parametrize(
    "arcs", ["1,2\n1,7\n", "7,8\n1,2\n", "1,2\n3\n", "1,2,3\n", "from,to\n1,\n", "hello\n"]
)
def test_faults_in_another_file_name_it(arcs):
    with pytest.raises(InputError, match="^arcs: "):
        line_of(table("", NUMBERS, T), arcs)


def test_rules():
    header = "Task;Time;Side;Current WS;Fixed station;Same station as;Incompatible group"
    line = line_of(
        table(
            header,
            IDS,
            T,
            "left|R|b||E",
            "WS-1|WS-1|WS-2|WS-3|",
            "1||yes|no|",
            "|A|||",
            "hot||hot||hot",
        )
    )
    assert (line.layout, line.sides) == ("two-sided", ("L", "R", "E", "E", "E"))
    assert dict(line.current) == {"A": 1, "B": 1, "C": 2, "D": 3}
    assert dict(line.pinned) == {"A": 1, "C": 2}
    assert (line.together, line.apart) == ((("B", "A"),), (("A", "C", "E"),))


@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("time Basic;time Sport", ["Basic", "Sport"]),
        ("Model 1;Model 2", ["1", "2"]),
        ("Time (Model A);Time (Model B)", ["A", "B"]),
        ("time_A;time_B", ["A", "B"]),
        ("Time S;Time M", ["S", "M"]),
        ("Standard time (s);Deluxe time (s)", ["Standard", "Deluxe"]),
    ],
)
def test_models(header, names):
    line = line_of(table(f"task;{header}", IDS, T, "1|-|3|4|5"))
    assert [model.name for model in line.models] == names
    assert line.times.T.tolist() == [TIMES, [1, 0, 3, 4, 5]]


@pytest.mark.parametrize(
    ("header", "options", "names"),
    [
        ("Worker 1;Worker 2", {}, ["1", "2"]),
        ("W1;W2", {}, ["W1", "W2"]),
        ("time operator Ana;time operator Bo", {}, ["Ana", "Bo"]),
        ("Ana;Bo", {"times": "workers"}, ["Ana", "Bo"]),
    ],
)
def test_workers(header, options, names):
    line = line_of(table(f"task;{header}", IDS, T, "1|x||Inf|5"), **options)
    assert [worker.name for worker in line.workers] == names
    assert line.worker_times[1].tolist() == [1, *[float("inf")] * 3, 5]


def test_a_row_for_each_task_and_model():
    line = line_of("task,model,time (s),preds\nA,Basic,1,\nA,Sport,2,\nB,Basic,3,A\nB,Sport,4,A\n")
    assert ([m.name for m in line.models], line.unit) == (["Basic", "Sport"], "s")
    assert (line.times.tolist(), line.arcs) == ([[1, 2], [3, 4]], (("A", "B"),))


@pytest.mark.parametrize(
    ("title", "cycle_time"),
    [
        ("Cycle time,23", 23),
        ("Takt time (min):,0.5", 30),
        ("Takt time,0.5,min", 30),
        ("# cycle time = 1:00", 60),
        ("Demand,480\nAvailable time,8 h", 60),
        ("Cadence,150", None),
        ("Cycle time,tbd", None),
    ],
)
def test_a_cycle_time_above_the_table(title, cycle_time):
    line = line_of(f"{title}\ntask,time (s),preds\n{BODY}")
    assert_usual(line)
    assert line.cycle_time == cycle_time
