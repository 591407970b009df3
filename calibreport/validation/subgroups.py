"""The main measures in subgroups, their differences, and the test that their O/E is the same."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from .._arrays import Floats, Ints, members_by, weighted_quantiles
from ..data.cohort import Cohort
from ..data.inputs import Variable
from ..data.prediction import Prediction
from ..estimators import Curve, Difference, Estimate, HypothesisTest
from ..estimators._engine.grouping import roundest_number
from ..estimators._inference.intervals import empty_curve
from ..estimators.heterogeneity import DisjointParts, equal_ratios_test
from .declaration import Needs, Where
from .evaluate import estimated
from .measures import measures_for
from .plan import ModelPlan
from .results import Headline, ModelResults, Subgroup, Subgroups
from .second_thread import LARGE, ONE_THREAD, SecondThread
from .tree import Tree, merge, without_influences

# With fewer, the estimates would say nothing of the model and much about the individuals.
FEWEST_PEOPLE = 10
_WITHHELD = f"not estimable: there are fewer than {FEWEST_PEOPLE} people"
# A column of numbers with no more distinct values than this holds codes or counts, and is not cut.
MOST_UNCUT = 10
_MISSING = "(missing)"


@dataclass(frozen=True, eq=False)
class Division:
    """How one column divides the people: `codes` has, for each data set, each person's level."""

    column: str
    levels: tuple[str, ...]
    is_cut: bool
    has_missing: bool
    codes: tuple[Ints, ...]
    rows: tuple[float, ...]
    reference: int


def divide_by(copies: Sequence[Variable], weight: Floats) -> Division:
    """The levels are the same in every imputed copy of the variable."""
    first, is_cut = copies[0], False
    if first.codes is not None:
        code, levels = np.concatenate([each.codes for each in copies]), list(first.levels)
    else:
        numbers = np.concatenate([each.numbers for each in copies])
        code, levels, is_cut = _cut(numbers, np.tile(weight, len(copies)))
    code = np.where(code < 0, len(levels), code)
    rows = np.bincount(code, minlength=len(levels) + 1) / len(copies)
    present = rows > 0
    names = tuple(name for name, kept in zip([*levels, _MISSING], present, strict=True) if kept)
    codes = np.split((np.cumsum(present) - 1)[code], len(copies))
    sizes = np.bincount(code, np.tile(weight, len(copies)), len(levels) + 1)[:-1][present[:-1]]
    reference = int(np.argmax(sizes >= sizes.max() * (1 - 1e-9))) if len(sizes) else 0
    return Division(
        first.name, names, is_cut, bool(present[-1]), tuple(codes), tuple(rows[present].tolist()), reference
    )


def _cut(numbers: Floats, weight: Floats) -> tuple[Ints, list[str], bool]:
    known = ~np.isnan(numbers)
    values, inverse = np.unique(numbers[known], return_inverse=True)
    code = np.full(len(numbers), -1, dtype=np.intp)
    if len(values) <= MOST_UNCUT:
        code[known] = inverse
        return code, list(map(_written, values)), False
    wanted = np.add.outer([0.25, 0.5, 0.75], [-0.04, 0, 0.04])
    near = weighted_quantiles(values, np.bincount(inverse, weight[known]).astype(np.float64), wanted)
    # Where a quarter or more share the lowest value, they form a group of their own.
    cuts = sorted({roundest_number(*row) if row[0] > values[0] else max(row[1], values[1]) for row in near})
    code[known] = np.searchsorted(cuts, values, side="right")[inverse]
    texts = list(map(_written, cuts))
    inner = [f"{low} to under {high}" for low, high in pairwise(texts)]
    return code, [f"under {texts[0]}", *inner, f"{texts[-1]} or more"], True


def _written(number: float) -> str:
    return f"{number + 0.0:.12g}"


def subgroup_results(
    cohort: Cohort,
    predictions: Mapping[str, Prediction],
    plans: Mapping[str, ModelPlan],
    division: Division,
    code: Ints,
    second: SecondThread,
) -> Subgroups:
    """Each subgroup has its own censoring weights."""
    members = members_by(code, len(division.levels))
    parts = DisjointParts(cohort, members, list(map(cohort.take, members)))
    tested = len(members) - division.has_missing
    by_model = {
        name: _one_model(parts, each, plans[name], division, second) for name, each in predictions.items()
    }
    levels = []
    for index, (level, part) in enumerate(zip(division.levels, parts.parts, strict=True)):
        is_small = division.rows[index] < FEWEST_PEOPLE
        counts = (
            (np.nan, np.nan) if is_small else (part._as_entered.size, float(np.count_nonzero(part.is_case)))
        )
        models = {name: headlines[index] for name, (headlines, _) in by_model.items()}
        levels.append(Subgroup(level, index >= tested, float(len(part)), *counts, models, is_small))
    tests = {name: test for name, (_, test) in by_model.items()}
    return Subgroups(
        division.column, division.is_cut, tuple(levels), tests, division.levels[division.reference]
    )


def _one_model(
    parts: DisjointParts, prediction: Prediction, plan: ModelPlan, division: Division, second: SecondThread
) -> tuple[list[Headline], HypothesisTest]:
    plan, tested = replace(plan, threshold_grid=()), len(division.levels) - division.has_missing
    measures, found = measures_for(Where.SUBGROUPS, Needs.met_by(parts.cohort, prediction)), []
    compared = {each.key for each in measures if any(row.between_subgroups for row in each.rows)}
    # The subgroups of a simple cohort are independent, so no influences are needed to compare them.
    compared = set() if parts.cohort._as_entered.design._is_simple else compared | {"oe_incidence"}
    for part, people, rows in zip(parts.parts, parts.members, division.rows, strict=True):
        results = {
            each.key: own
            for each, own in estimated(
                part,
                prediction.take(people),
                plan,
                measures,
                compared,
                second if len(part) >= LARGE else ONE_THREAD,
            )
        }
        part._free_memory()
        found.append(withheld(results) if rows < FEWEST_PEOPLE else results)
    differences: list[dict[str, dict[float, Difference]]] = [{} for _ in found]
    for key, row in ((each.key, row) for each in measures for row in each.rows if row.between_subgroups):
        values = [row.values(each[key]) for each in found]
        for index in set(range(tested)) - {division.reference}:
            differences[index][row.id] = {
                at: parts.difference([each[at] for each in values], index, division.reference)
                for at in values[0]
            }
    test = equal_ratios_test(
        parts, [each.get("oe_incidence", Estimate()) for each in found[:tested]], division.levels
    )
    stripped = (ModelResults.of(plan.source, without_influences(each), {}) for each in found)
    return list(map(Headline.of, stripped, differences)), test


def withheld(tree: Tree) -> Tree:
    """The same records with no number in them, but for the thresholds that name their rows."""

    def blank(leaves: Sequence[Any]) -> Any:
        (leaf,) = leaves
        if isinstance(leaf, Estimate | HypothesisTest):
            return type(leaf)(note=_WITHHELD)
        return (
            empty_curve(leaf.x, _WITHHELD)
            if isinstance(leaf, Curve)
            else np.nan
            if isinstance(leaf, float)
            else leaf
        )

    return merge([tree], blank, kept=("threshold", "source"))
