"""Reduces the study's rows to the tables of docs/evidence.md."""

from ..markdown import print_table
from .records import TESTS

ENOUGH_CASES = 100
HEADLINES = ("oe_incidence", "group_observed_risk", "calibration_slope", "auc")


def print_tables(summary):
    summary = summary[summary["coverage"].notna()]
    cohorts, designs = (summary[summary["part"] == part] for part in ("cohorts", "designs"))
    if len(cohorts):
        is_test = cohorts["measure"].str.startswith(TESTS)
        _intervals(cohorts[~is_test])
        _tests(cohorts[is_test])
    if len(designs):
        _designs(designs)
    if len(case_cohorts := designs[designs["variant"].fillna("").str.startswith("case-cohort")]):
        _raking(case_cohorts)


def _span(shares):
    ends = dict.fromkeys(f"{100 * share:.1f}" for share in (shares.min(), shares.max()))
    return "–".join(ends) if len(shares) else ""


def _by_cases(table):
    for measure, rows in table.groupby("measure", sort=False):
        yield f"`{measure}`", rows[rows["cases"] >= ENOUGH_CASES], rows[rows["cases"] < ENOUGH_CASES]


def _outside(rows):
    return f"{(~rows['coverage'].between(0.93, 0.97)).sum()} of {len(rows)}"


def _intervals(table):
    print_table(
        ["measure", "coverage, %", "outside 93–97", "largest bias", "coverage with 20–30 cases"],
        [
            (
                name,
                _span(many["coverage"]),
                _outside(many),
                f"{many['bias'].abs().max():.2f}",
                _span(few["coverage"]),
            )
            for name, many, few in _by_cases(table)
        ],
    )


def _tests(table):
    print_table(
        ["test", "size, %", "outside 3–7", "size with 20–30 cases"],
        [
            (name, _span(1 - many["coverage"]), _outside(many), _span(1 - few["coverage"]))
            for name, many, few in _by_cases(table)
        ],
    )


def _designs(table):
    def cells(rows):
        tests = rows[rows["measure"].str.startswith(TESTS)]
        return (
            *(_span(rows.loc[rows["measure"] == measure, "coverage"]) for measure in HEADLINES),
            f"{rows.loc[rows['measure'].isin(HEADLINES), 'shift'].abs().max():.2f}",
            _span(1 - tests["coverage"]),
        )

    print_table(
        ["design", "O/E", "group risks", "slope", "AUC", "largest shift", "size of tests"],
        [(variant, *cells(rows)) for (_, variant), rows in table.groupby(["setting", "variant"], sort=False)],
    )


def _raking(table):
    rows = table[table["measure"] == "oe_incidence"]
    variances = rows[["sd", "sampling_sd"]].to_numpy() ** 2
    print_table(
        ["weights", "variance of O/E", "its part due to sampling", "shift"],
        [
            (row.variant, *(f"{ratio:.2f}" for ratio in own / variances[0]), f"{row.shift:+.3f}")
            for row, own in zip(rows.itertuples(), variances, strict=True)
        ],
    )
