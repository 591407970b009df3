import numpy as np
import pytest

from calibreport._arrays import sort_with_order

RANDOM = np.random.default_rng(1)


@pytest.mark.parametrize(
    "values",
    [
        np.array([]),
        np.array([0.0, -0.0, 1e-320, 1.0, 0.5]),
        RANDOM.normal(size=1_000),
        RANDOM.integers(5, size=1_024) / 7,
        1 + RANDOM.integers(5_000, size=1_000) * np.finfo(float).eps,
        RANDOM.random((500, 2))[:, 1],
    ],
    ids=["empty", "zeros", "signs", "ties", "last bits", "strided"],
)
def test_the_order_is_that_of_a_plain_sort(values):
    ordered, order = sort_with_order(values)
    assert ordered.tolist() == values[order].tolist() == sorted(values.tolist())
    assert sorted(order.tolist()) == list(range(len(values)))
