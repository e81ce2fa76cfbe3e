"""`albp bench operators`: the speed of the papers' algorithms, warm and on one core."""

from importlib import import_module

import pandas as pd
from tqdm import tqdm

PAPERS = ("u_line", "setups", "learning", "two_sided")


def run() -> pd.DataFrame:
    rows = [
        (paper, *row)
        for paper in tqdm(PAPERS, "Papers", leave=False, disable=None)
        for row in import_module(f"albp.bench.operators_{paper}").rows()
    ]
    return pd.DataFrame(rows, columns=["paper", "measure", "value", "unit"])
