from albp import Balance, Line, Result, Station

LINE = Line(["<a>", "b"], [4, 6], [("<a>", "b")], unit="s")
ONE = Balance(LINE, [Station(1, LINE.tasks)])
TWO = Balance(LINE, [Station(1, ["<a>"]), Station(2, ["b"])])


def test_a_balance_shows_its_figures_and_a_chart():
    html = TWO._repr_html_()
    for words in ("&lt;a&gt;", "6 s", "83.3%", "station 2", "Idle", "<img", "mathjax_ignore"):
        assert words in html


def test_an_invalid_balance_shows_its_faults_and_no_figures():
    html = Balance(LINE, [Station(1, ["b", "<z>"])])._repr_html_()
    assert "task &lt;a&gt; is at no station" in html and "&lt;z&gt;" in html
    assert "Efficiency" not in html


def test_only_a_proof_is_called_optimal():
    assert "optimal" in Result("optimal", "stations", [TWO], 2)._repr_html_()
    html = Result("feasible", "stations", [TWO], 1)._repr_html_()
    assert "gap 50.0%" in html and "optimal" not in html


def test_an_empty_result_says_why():
    html = Result("infeasible", "stations", reason="<a> is too long")._repr_html_()
    assert "No balance exists: &lt;a&gt; is too long" in html
    assert "No balance was found" in Result("unknown", "stations")._repr_html_()


def test_a_front_lists_its_points():
    assert "A front of 2" in Result("feasible", "cycle_time", [TWO, ONE])._repr_html_()


def test_a_long_line_is_cut_short():
    line = Line(range(500), [1] * 500)
    html = Balance(line, [Station(at + 1, [at]) for at in range(500)])._repr_html_()
    assert "of 500 rows" in html and "<img" not in html
