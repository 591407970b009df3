"""Cohorts small enough to work by hand, and a report as the text that a reader sees."""

import re
import warnings

import pandas as pd
import pytest

import calibreport as cr


class Written:
    """A report's sections and tables without their markup. Nothing is drawn."""

    def __init__(self, data, **options):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", cr.CalibreportWarning)
            self.results = cr.validate(data, **{"time": "time", "event": "status", "horizon": 5} | options)
        self.report = self.results.report()
        self.document = self.report._document()
        self.source, self.tables, self.figures = (
            self.document.source,
            self.document.tables,
            self.document.figures,
        )
        self.sections = {part.key: self.text(part.body) for part in self.document.parts}

    @staticmethod
    def text(markdown):
        unmarked = re.sub(r"(?<!\\)\[([^][]*)\]\{[^}]*\}", r"\1", str(markdown))
        return " ".join(re.sub(r"\\([!-/:-@\[-`{-~])|\*", r"\1", unmarked).split())

    def rows(self, table):
        """Each row of the table as "cell | cell"."""
        block = self.source.split(f"{{#tbl-{table}}}")[1].split("\n\n")[1]
        return [self.text(line).strip("| ") for line in block.splitlines()[2:]]

    def wording(self, name):
        """The caption and notes of a table ("tbl-x") or figure ("fig-x")."""
        item = (self.tables if name.startswith("tbl-") else self.figures)[name[4:]]
        return self.text(" ".join([item.caption, *getattr(item, "notes", ())]))


def _two_levels():
    """100 people predicted at 20%, with 10 cases, and 100 at 55%, with 50. Nobody is censored early."""
    rows = [
        (1 + person % 4 if person < cases else 6.0, int(person < cases), risk, "ab"[person % 2])
        for risk, cases in ((0.2, 10), (0.55, 50))
        for person in range(100)
    ]
    return pd.DataFrame(rows, columns=["time", "status", "risk", "site"])


@pytest.fixture
def two_levels():
    return _two_levels()


@pytest.fixture(scope="session")
def write():
    return Written


@pytest.fixture(scope="session")
def by_hand():
    return Written(_two_levels(), risk="risk", thresholds=[0.3], by="site", describe="site,risk")


@pytest.fixture(scope="session")
def compared():
    """The second model ranks people the wrong way round, and expects 24% in all."""
    cohort = _two_levels()
    cohort["reversed"] = cohort.risk.map({0.2: 0.38, 0.55: 0.1})
    return Written(cohort, risk=["Old=risk", "New=reversed"], thresholds=[0.3], by="site")
