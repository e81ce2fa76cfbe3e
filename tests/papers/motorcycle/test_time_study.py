import pytest

from albp import InputError
from albp.papers.motorcycle import allowance, sample_size, standard_time, takt_time, westinghouse


def test_sample_size():
    # s = 1.5811 and t(4 degrees, 95%) = 2.776, so (2.776 x 1.5811 / 0.5)^2 = 77.1
    assert sample_size([8, 9, 10, 11, 12]) == 78
    assert sample_size([8, 9, 10, 11, 12], precision=0.1, confidence=0.9) == 12  # t = 2.132
    assert sample_size([7, 7]) == 1


def test_rating_allowance_and_standard_time():
    assert westinghouse() == 1
    assert westinghouse("C2", "c1", "D", "E") == 1.06
    assert westinghouse("A1", "A1", "A", "A") == 1.38 and westinghouse("F2", "F2", "F", "F") == 0.5
    assert standard_time([38, 42], 1.25, allowance(variable=0.03, special=0.01)) == pytest.approx(
        54
    )


def test_takt_time():
    assert takt_time(30) == 850 and round(takt_time(26)) == 981
    assert takt_time(60, 60, 0) == 60


@pytest.mark.parametrize(
    "call, words",
    [
        (lambda: sample_size([5]), "at least 2"),
        (lambda: sample_size([5, float("nan")]), "reading 2"),
        (lambda: sample_size([5, "slow"]), "numbers"),
        (lambda: sample_size([5, 6], confidence=95), "confidence is a share"),
        (lambda: westinghouse(effort="B"), "effort has no grade 'B'"),
        (lambda: allowance(variable=5), "variable is a share"),
        (lambda: standard_time([5], rating=110), "rating is a factor"),
        (lambda: takt_time(0), "demand"),
        (lambda: takt_time(30, 50), "leave nothing"),
    ],
)
def test_bad_input_names_the_cause(call, words):
    with pytest.raises(InputError, match=words):
        call()
