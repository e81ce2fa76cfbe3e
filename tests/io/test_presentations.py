"""Random lines, written with a random mix of habits, are read as they were meant."""

import csv
import io
import random
import string

from hypothesis import given, settings
from hypothesis import strategies as st

from albp import InputError
from tests.io.helpers import understand, xlsx

VERBS = ("cut", "bend", "weld", "check")
PARTS = ("lid", "side", "left door", "cable", "part", "base", "frame")
SCHEMES = [
    lambda i: str(i + 1),
    lambda i: str(10 * i + 10),
    lambda i: string.ascii_uppercase[i],
    lambda i: string.ascii_lowercase[i],
    lambda i: f"OP-{i + 1:02}",
    lambda i: f"Task {i + 1}",
    lambda i: f"{VERBS[i % 4]} {PARTS[i // 4]}",
]
KNOWN = [
    ("Task", "Description", "Time (s)", "Predecessors", "Machine"),
    ("N°", "Désignation", "Durée", "Antécédents", "Outil"),
    ("工序编号", "工序名称", "标准工时", "紧前工序", "设备"),
]
UNKNOWN = [("Tehtävä", "Kuvaus", "Kesto", "Edeltäjät", "Kone"), None]


def presentation(rng, header):
    """A table's bytes, with the times and the arcs that it means."""
    size = rng.randint(4, 26)
    ids = list(map(rng.choice(SCHEMES), range(size)))
    digits = rng.choice([None, 1, 2])
    times = [round(rng.uniform(0, rng.choice([9, 60])), digits) for _ in ids]
    before = [
        sorted(rng.sample(range(i), min(i, rng.choice([0, 1, 1, 1, 2, 3])))) for i in range(size)
    ]
    before[-1] = before[-1] or [0]
    none, joint = rng.choice(["", "", "-", "0", "none"]), rng.choice([",", ", ", ";", " "])
    rows = [
        [
            task,
            f"fit {rng.choice(['the lid', '2 bolts', 'cover, top'])}",
            time,
            joint.join(ids[i] for i in earlier) or none,
            rng.choice(["bench", "press"]),
        ]
        for task, time, earlier in zip(ids, times, before, strict=True)
    ]
    if rng.random() < 0.3:
        rows.append(["Total", "", round(sum(times), 2), "", ""])
    columns = [c for c in range(5) if c in (0, 2, 3) or rng.random() < 0.4]
    if header in KNOWN and rng.random() < 0.3:
        rng.shuffle(columns)
    rows = [[row[column] for column in columns] for row in [header] * bool(header) + rows]
    rows = (
        rng.choice([[], [], [["Line 2"], []], [["Study"], ["Product", "Fan"], []]]) * bool(header)
        + rows
    )
    arcs = {(ids[i], task) for task, earlier in zip(ids, before, strict=True) for i in earlier}
    if rng.random() < 0.1:
        return xlsx(Sheet1=rows), times, arcs
    separator, text = rng.choice(",;\t|"), io.StringIO()
    if separator == ";":
        rows = [
            [str(c).replace(".", ",") if isinstance(c, float) else c for c in row] for row in rows
        ]
    csv.writer(text, delimiter=separator).writerows(rows)
    return text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"])), times, arcs


@settings(max_examples=150)
@given(st.integers(0, 10**6), st.sampled_from(KNOWN + UNKNOWN))
def test_a_presentation_is_read_right_or_refused(seed, header):
    content, times, arcs = presentation(random.Random(seed), header)
    try:
        line, _ = understand(content)
    except InputError as error:
        assert header in UNKNOWN and "--time-column" in str(error)
    else:
        assert (line.times.tolist(), set(line.arcs)) == (times, arcs)
