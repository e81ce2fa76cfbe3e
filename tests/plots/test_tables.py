"""Tables keep their numbers, keep text as text, and fit an A4 page."""

import io
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from albp import InputError
from albp.plots import Table

FIGURES = Path(__file__).parents[2] / "figures"
ODD = ["=1+1", "<b>$x$</b>", r"\input{x} 50% & #_^~", "[a]", "Åse Müller", "مونتاژ", "x" * 150]
needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")


def compile_on_a4(tables, folder):
    """The log of a page with 2 cm margins that holds these tables."""
    page = r"\setlength{\textwidth}{17cm}\setlength{\textheight}{25.7cm}"
    head = (
        rf"\documentclass[a4paper]{{article}}\usepackage{{amsmath,array,booktabs,longtable}}{page}"
    )
    body = "".join(
        f"\\typeout{{TABLE {name}}}\n{text}\\clearpage\n" for name, text in tables.items()
    )
    text = f"{head}\n\\begin{{document}}\n{body}\\end{{document}}\n"
    (folder / "all.tex").write_text(text, encoding="utf-8")
    for _ in range(2):  # longtable learns its widths in the first pass
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "all.tex"]
        done = subprocess.run(command, cwd=folder, capture_output=True, encoding="latin-1")
        assert done.returncode == 0, done.stdout[-2000:]
    return done.stdout


def misfits(log):
    parts = re.split(r"^TABLE (\S+)", log, flags=re.MULTILINE)[1:]
    pairs = zip(parts[::2], parts[1::2], strict=True)
    return [name for name, said in pairs if re.search("Overfull|Float too large", said)]


@needs_latex
def test_wide_long_and_odd_tables_fit_the_page(tmp_path):
    numbers = np.random.default_rng(0).normal(0, 1e4, (120, 30))
    wide = pd.DataFrame(numbers, columns=[f"measure_number_{n}" for n in range(30)])
    heads = {name: (f"Group {at // 4}", name) for at, name in enumerate(wide)}
    tables = {
        "wide": Table.of(wide.head(5), "Wide", heads=heads, lowest=[list(wide)]),
        "long": Table.of(wide, "Wide and long", heads=heads),
        "odd": Table([*ODD], [ODD] * 3, " ".join(ODD)),
        "prose": Table(["a", "b", "c"], [["word " * 90] * 3] * 12, "Prose"),
    }
    texts = {name: table.to_latex(name) for name, table in tables.items()}
    texts["too_wide"] = r"\begin{tabular}{l}" + "word " * 90 + r"\end{tabular}"
    assert misfits(compile_on_a4(texts, tmp_path)) == ["too_wide"]


@needs_latex
def test_every_published_table_fits_the_page(tmp_path):
    tables = {path.stem: path.read_text("utf-8") for path in (FIGURES / "tables").glob("*.tex")}
    assert len(tables) > 50
    for name, text in tables.items():
        assert rf"\label{{tab:{name}}}" in text
        assert "resizebox" not in text
    assert misfits(compile_on_a4(tables, tmp_path)) == []


def test_people_see_heads_deviations_and_the_best_while_csv_keeps_everything():
    frame = pd.DataFrame({"line": ["a"], "ga": [1 / 3], "ga_sd": [0.05], "pso": [0.5], "n": [9]})
    heads = {"ga": ("Gap (%)", "GA"), "pso": ("Gap (%)", "PSO"), "n": None}
    table = Table.of(frame, heads=heads, deviations={"ga": "ga_sd"}, lowest=[["ga", "pso"]])
    assert table.to_markdown().splitlines()[::2] == [
        "| Line | Gap (%): GA | Gap (%): PSO |",
        "| a | **0.333 ± 0.050** | 0.5 |",
    ]
    stored = pd.read_csv(io.StringIO(table.to_csv()))
    pd.testing.assert_frame_equal(stored, frame, rtol=1e-14)
    with pytest.raises(InputError, match="no column 'sa'"):
        Table.of(frame, lowest=["sa"])


def test_text_stays_text():
    table = Table(["name"], [[text] for text in ODD])
    assert "<b>$" not in table.to_html()
    assert "\n'=1+1\n" in table.to_csv()
    assert r"\input" not in table.to_latex("odd")
