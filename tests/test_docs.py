"""Run the examples: `python` blocks, and the `albp` lines of `sh` blocks, a page at a time."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from albp.workbook.scorecard import tally
from albp.workbook.shelf import copy_workbook

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# These take minutes or need a network, and have tests of their own.
ELSEWHERE = ("reproduce", "bench", "data")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_links_lead_somewhere(page, tmp_path):
    text = page.read_text(encoding="utf-8")
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", text):
        assert (page.parent / target).exists(), target
    blocks = re.findall(r"^```(\w*)\n(.*?)^```", text, re.DOTALL | re.MULTILINE)
    lines = [line for kind, code in blocks if kind == "sh" for line in code.splitlines()]
    words = [shlex.split(line, comments=True) for line in lines if line.startswith("albp ")]
    commands = [["-m", *command] for command in words if command[1] not in ELSEWHERE]
    if program := "\n".join(code for kind, code in blocks if kind == "python"):
        commands.append(["-c", program])
    if ["albp", "init", "."] not in words:
        copy_workbook(tmp_path)
    for command in commands:
        done = subprocess.run(
            [sys.executable, *command], cwd=tmp_path, capture_output=True, text=True
        )
        assert done.returncode == 0, (command, done.stderr)


def test_the_readme_and_the_papers_pages_give_the_scorecards_verdicts():
    claims = pd.read_csv(ROOT / "figures/tables/scorecard.csv")
    readme = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
    assert f"{len(claims)} claims, {tally(claims['verdict'])}" in readme
    for claim in claims.itertuples():
        page = (ROOT / f"figures/{claim.paper.lower()}.md").read_text(encoding="utf-8")
        assert f"**Claim {claim.number}: {claim.verdict}.**" in page
        assert claim.verdict != "does not hold" or claim.readings >= 3
        assert (claim.verdict == "depends") == isinstance(claim.decided_by, str)
        assert isinstance(claim.from_their_numbers, str)
