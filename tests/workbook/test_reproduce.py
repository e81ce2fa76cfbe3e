"""`albp reproduce` on small notebooks of the tests' own, and on a real one."""

import json
import re

import pandas as pd
import pytest

from albp import InputError
from albp.workbook import shelf
from tests.workbook.small_notebooks import albp, write

GOOD = """
import time
import pandas as pd
from albp import plots
from albp.workbook import Notebook

book = Notebook("00_start_here", profile, seed, out)
row = {"name": "=<b>a_b & $5", "value": seed if flag else -1, "seconds": time.time()}
book.table(pd.DataFrame([row]), "numbers", "Some numbers")
book.figure(plots.graph(book.graph("mertens")), "graph", "A graph")
book.close()
"""


def test_outputs_and_baselines(tmp_path):
    folder = tmp_path / "a folder with $pace"
    write(folder, "00_start_here", GOOD)
    assert albp(folder, "reproduce", "--accept").returncode == 0
    out = folder / "runs/check"
    table = pd.read_csv(out / "tables/numbers.csv")
    assert table.loc[0, ["name", "profile"]].tolist() == ["'=<b>a_b & $5", "quick"]
    assert r"=$<$b$>$a\_b \& \$5" in (out / "tables/numbers.tex").read_text()
    index, page = ((out / p).read_text() for p in ("index.html", "notebooks/00_start_here.html"))
    assert "&lt;b&gt;" in index
    assert "stand-ins" in index
    assert "<msubsup>" in page
    assert "<script" not in index + page
    for link in re.findall(r'(?:href|src)="([^"#]+)"', index):
        assert (out / link).is_file()

    assert albp(folder, "reproduce", "--check").returncode == 0
    moved = albp(folder, "reproduce", "--check", "-p", "flag", "false")
    assert moved.returncode == 1
    assert "numbers, row 1 (=<b>a_b & $5), value: 1 -> -1" in moved.stdout


def test_each_failure_is_named_and_stops_no_other(tmp_path):
    write(tmp_path, "00_start_here", "fine = True")
    write(tmp_path, "01_raises", "x = 1 / 0")
    write(tmp_path, "02_hangs", "while True: pass")
    hidden = "import ipywidgets\nbox = ipywidgets.Output()\ndisplay(box)\nwith box:\n    [][3]"
    write(tmp_path, "03_hides", hidden)
    done = albp(tmp_path, "reproduce", "--cell-timeout", "15")
    assert done.returncode == 1
    assert "00_start_here: done" in done.stderr
    assert "01_raises failed at cell 3 (`x = 1 / 0`): ZeroDivisionError" in done.stderr
    assert "02_hangs failed at cell 3 (`while True: pass`): it took more than 15 s" in done.stderr
    assert re.search("03_hides failed.*IndexError", done.stderr)
    assert "ZeroDivisionError" in (tmp_path / "runs/quick/index.html").read_text()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["-p", "sede", "3"], "unknown parameter 'sede'"),
        (["7"], "no notebook's name begins with '7'"),
        (["--out", "."], "would overwrite the notebooks"),
    ],
)
def test_bad_arguments_run_nothing(tmp_path, arguments, words):
    write(tmp_path, "00_start_here", "fine = True")
    done = albp(tmp_path, "reproduce", *arguments)
    assert (done.returncode, words in done.stderr) == (2, True)
    assert not (tmp_path / "runs").exists()


def test_parameters_take_the_type_of_their_default(tmp_path):
    notebook = write(tmp_path, "x", "")
    values = shelf.parameters([notebook], {"flag": "false", "rate": "1", "seed": "3"})[notebook]
    assert json.dumps(values) == '{"flag": false, "rate": 1.0, "seed": 3}'
    for name, text in (("seed", "1.5"), ("flag", "maybe"), ("rate", "fast")):
        with pytest.raises(InputError, match=f"parameter {name} takes"):
            shelf.parameters([notebook], {name: text})


def test_a_broken_operator_fails_the_check(tmp_path):
    assert albp(tmp_path, "init", ".").returncode == 0
    assert albp(tmp_path, "reproduce", "60", "--check").returncode == 0
    notebook = tmp_path / "notebooks/60_your_own_operator.ipynb"
    # Still valid, so only the results can give it away; and the store holds the old ones.
    notebook.write_text(notebook.read_text().replace("rng.integers(0, data.workers)", "0"))
    done = albp(tmp_path, "reproduce", "60", "--check")
    assert done.returncode == 1
    assert re.search(r"operator_comparison, row \d .*gain: ", done.stdout)


def test_init_never_overwrites(tmp_path):
    mine = write(tmp_path, "90_scorecard", "mine = True")
    before = mine.read_text()
    with pytest.raises(InputError, match="90_scorecard.ipynb exists"):
        shelf.copy_workbook(tmp_path)
    assert [path.read_text() for path in tmp_path.rglob("*.*")] == [before]
