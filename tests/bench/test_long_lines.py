from albp.bench import long_lines


def test_a_narrow_graph_orders_more_pairs_than_a_loose_one():
    loose, narrow = (long_lines.long_line(g, 150, "straight", 500) for g in ("loose", "narrow"))
    assert loose.order_strength < 0.3 < 0.9 < narrow.order_strength


def test_every_case_gets_a_row_with_its_gap():
    table = long_lines.run(60, iterations=5)
    assert list(table[["graph", "mean_time", "layout"]].itertuples(index=False)) == long_lines.CASES
    gaps = 100 * (1 - table["bound"] / table["stations"])
    assert (gaps - table["gap_percent"]).abs().max() < 0.01
