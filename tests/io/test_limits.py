import io
import json
import tracemalloc
import zipfile

import pytest

from albp import InputError
from albp.io import limits
from tests.io.helpers import HEADER, line_of, xlsx


def chain(count):
    return [[f"T{task}", 1, f"T{task - 1}" if task else ""] for task in range(count)]


def as_csv(rows):
    return "\n".join(",".join(map(str, row)) for row in [HEADER, *rows])


def test_the_longest_chain_needs_no_recursion():
    line = line_of(as_csv(chain(limits.TASKS)))
    assert (len(line), len(line.arcs), line.order_strength) == (25_000, 24_999, 1)


def test_a_loop_through_the_longest_chain_is_reported():
    rows = chain(limits.TASKS)
    rows[0][2] = rows[-1][0]
    with pytest.raises(InputError, match="loop"):
        line_of(as_csv(rows))


def bomb():
    buffer = io.BytesIO()
    with (
        zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/sharedStrings.xml", "w") as part,
    ):
        for _ in range(limits.UNPACKED_BYTES // 2**20 + 1):
            part.write(bytes(2**20))
    return buffer.getvalue()


TOO_MUCH = {
    "in2 header": lambda: "1000000000\n1\n",
    "alb header": lambda: "<number of tasks>\n1000000000\n<task times>\n1 1\n",
    "setups": lambda: (
        "<number of tasks>\n2001\n<task times>\n"
        + "".join(f"{task + 1} 1\n" for task in range(2001))
        + "<setup times forward>\n1,2:1\n"
    ),
    "setups sheet": lambda: json.dumps(
        {"tasks": [HEADER, *chain(2001)], "setups": [["T0", "T1", 1]]}
    ),
    "rows": lambda: as_csv(chain(limits.TASKS + 1)),
    "lines": lambda: "task,time\n" + "a,1\n" * (limits.ROWS + 1),
    "columns": lambda: "task,time" + ",x" * limits.COLUMNS + "\na,1\n",
    "far column": lambda: xlsx(S=[HEADER, ["a", 1, *[None] * 16000, "x"]]),
    "unpacked": bomb,
}


@pytest.mark.parametrize("name", TOO_MUCH)
def test_too_much_is_refused(name):
    with pytest.raises(InputError, match="too many .* limit is"):
        line_of(TOO_MUCH[name]())


def test_a_huge_file_is_refused_unread(tmp_path):
    path = tmp_path / "huge.csv"
    with path.open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="too many bytes"):
            line_of(path)
        assert tracemalloc.get_traced_memory()[1] < 2**20
    finally:
        tracemalloc.stop()
