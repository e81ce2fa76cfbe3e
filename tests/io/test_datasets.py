import hashlib
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from albp import InputError, read
from albp._files import shipped
from albp.io import datasets
from albp.io.generator import random_line

GRAPHS = pd.read_csv(shipped("instances") / "classic_graphs.csv")
TEXT = b"2\n3\n4\n1,2\n-1,-1\n"


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    """`fetch`, bound to a server on loopback that has one file; that file; and its destination."""
    served = tmp_path / "server/owner/repo/abc/a b=1.alb"
    served.parent.mkdir(parents=True)
    served.write_bytes(TEXT)
    catalog = tmp_path / "catalog.csv"
    row = f"tiny/one.alb,owner/repo,abc,a b=1.alb,{hashlib.sha256(TEXT).hexdigest()}"
    catalog.write_text(f"file,repo,commit,repo_path,sha256\n{row}\n")
    monkeypatch.setenv("ALBP_DATA", str(tmp_path / "data"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path / "server")
    with HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        source = f"http://127.0.0.1:{server.server_port}"
        fetch = partial(datasets.fetch, source=source, catalog=catalog)
        yield fetch, served, tmp_path / "data/tiny/one.alb"
        server.shutdown()


def test_fetch_downloads_once_with_progress(mirror, capsys):
    fetch, served, local = mirror
    assert fetch("tiny") == 1
    assert local.read_bytes() == TEXT
    assert "1/1" in capsys.readouterr().err
    served.unlink()
    assert fetch() == 1


@pytest.mark.parametrize(("content", "words"), [(b"other", "SHA256"), (None, "404")])
def test_a_bad_download_is_named_and_leaves_nothing(mirror, content, words):
    fetch, served, local = mirror
    served.write_bytes(content) if content else served.unlink()
    with pytest.raises(InputError, match=f"tiny/one.alb.*{words}"):
        fetch()
    assert not list(local.parent.iterdir())


def test_fetch_keeps_a_file_that_the_user_changed(mirror):
    fetch, _, local = mirror
    fetch()
    local.write_text("mine")
    with pytest.raises(InputError, match="differs from the catalog"):
        fetch()
    assert local.read_text() == "mine"
    with pytest.raises(InputError, match="choose from tiny"):
        fetch("huge")


def matches(line, row):
    return (
        len(line) == row.tasks
        and (line.times.min(), line.times.max()) == (row.least_time, row.most_time)
        and line.order_strength == pytest.approx(row.order_strength, abs=0.001)
        and (line.sides or ()).count("L") == row.left_tasks
    )


def test_stand_ins_are_named_so_and_match_their_graphs(tmp_path, monkeypatch):
    monkeypatch.setenv("ALBP_DATA", str(tmp_path))
    for row in GRAPHS.itertuples():
        line = datasets.classic(row.graph)
        assert line.name == f"{row.graph} stand-in"
        assert matches(line, row)


def test_the_classic_graphs_are_used_where_they_are(benchmarks):
    for row in GRAPHS.itertuples():
        line = datasets.classic(row.graph)
        assert line.name == row.graph
        assert matches(line, row)
        stand_in = read(shipped("instances") / "stand_ins" / f"{row.graph.lower()}.alb")
        assert set(stand_in.arcs) != set(line.arcs)


def test_a_mistyped_data_folder_is_not_passed_over(tmp_path, monkeypatch):
    monkeypatch.setenv("ALBP_DATA", str(tmp_path / "typo"))
    with pytest.raises(InputError, match="typo"):
        datasets.classic("jackson")


@given(st.integers(15, 60), st.floats(0, 1), st.integers(0, 999))
def test_the_generator_meets_its_target(tasks, strength, seed):
    line = random_line(tasks, strength, (3, 40), seed=seed)
    assert line.order_strength == pytest.approx(strength, abs=0.01)
    assert (line.times.min(), line.times.max()) == (3, 40)
    assert not (line.closure @ line.closure)[tuple(line.edges.T)].any()
    assert line == random_line(tasks, strength, (3, 40), seed=seed)
