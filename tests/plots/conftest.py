import pytest
from plot_checks import every_result, simulated


@pytest.fixture(scope="session")
def results():
    """What each plot takes, for a true model."""
    return every_result(*simulated())


@pytest.fixture(scope="session")
def rival():
    """The same for a model that predicts too much and ranks worse."""
    cohort, risk = simulated()
    return every_result(cohort, (risk + risk[::-1]) * 0.4 + 0.1)
