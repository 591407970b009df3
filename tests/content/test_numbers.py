import math

import pytest

from calibreport.estimators import Estimate
from calibreport.report.content import numbers
from calibreport.report.content.numbers import Limits


@pytest.mark.parametrize(
    ("style", "value", "text"),
    [
        (numbers.ratio, Limits(2699 / 2757, 0.9424, 1.0166), "0.98 (0.94–1.02)"),
        (numbers.ratio, Limits(0.9951, 0.984, 1.0063), "0.995 (0.984–1.006)"),
        (numbers.ratio, Limits(0.4, -0.25, 1.05), "0.40 (−0.25 to 1.05)"),
        (numbers.ratio, Limits(0.0, 0.0, 3.689), "0.00 (0.00–3.69)"),
        (numbers.ratio, Limits(2.0, 0.1, math.inf), "2.00 (0.10–∞)"),
        (numbers.signed, Limits(-0.001, -0.2, 0.2), "0.00 (−0.20 to 0.20)"),
        (numbers.percent, Limits(0.508, 0.463, 0.553), "50.8% (46.3–55.3%)"),
        (numbers.percent, Limits(0.03124, 0.0302, 0.0323), "3.12% (3.02–3.23%)"),
        (numbers.percent, 0.00042, "0.042%"),
        (numbers.percent.bare, Limits(0.3, 0.237, 0.369), "30.0 (23.7–36.9)"),
        (numbers.index, Estimate(0.7381), "0.738"),
        (numbers.index, Estimate(), "–"),
        (numbers.expected, 2757.04, "2,757.0"),
    ],
)
def test_digits_follow_precision(style, value, text):
    assert style(value) == text


def test_a_column_shares_its_decimals_and_its_separator():
    column = [Limits(1.0, 0.99, 1.01), Limits(1.2, 1.19, 1.21), Limits(0.5, -1.0, 2.0)]
    style = numbers.ratio.fitted(column)
    assert [style(each) for each in column[::2]] == ["1.000 (0.990 to 1.010)", "0.500 (−1.000 to 2.000)"]


@pytest.mark.parametrize(
    ("p", "text"),
    [
        (0.00099, "<0.001"),
        (0.001, "0.001"),
        (0.0499999, "0.0499"),
        (0.0504, "0.050"),
        (0.0996, "0.10"),
        (0.995, ">0.99"),
        (math.nan, "–"),
    ],
)
def test_p_values(p, text):
    assert numbers.p_value(p) == text


def test_p_values_in_sentences():
    assert [numbers.p_phrase(p).split() for p in (0.03, 1e-9)] == [["p", "=", "0.030"], ["p", "<", "0.001"]]


def test_a_share_never_rounds_to_none_or_all():
    shares = [0, 1e-5, 0.004, 0.24, 0.996, 0.99999, 1, 1.5]
    assert list(map(numbers.share, shares)) == [
        "0%",
        "<0.1%",
        "0.4%",
        "24%",
        "99.6%",
        ">99.9%",
        "100%",
        "150%",
    ]


def test_chosen_numbers_are_printed_as_given():
    assert [numbers.exact_percent(risk) for risk in (0.0166, 0.07, 0.3)] == ["1.66%", "7%", "30%"]
    assert numbers.duration(1.0, "years").split() == ["1", "year"]
    assert numbers.duration(1826, "days").split() == ["1,826", "days"]
    assert numbers.lasting(2.5, "years") == "2.5-year"
