"""Each target sets some work against other work of the same run, with the largest ratio that meets it."""

from typing import NamedTuple

SMALL, FIT = 132_139, 100_000


class Ratio(NamedTuple):
    work: str
    ours: float
    against: str
    theirs: float
    most: float
    unit: str = "s"


def demo(runs):
    then = runs.command("demo", "--out", runs.folder / "demo-then", source=runs.first_release)
    now = runs.command("demo", "--out", runs.folder / "demo")
    yield Ratio("the demo, to HTML and PDF", now, "the first release", then, 0.6)


def report(runs):
    whole = runs.r("whole", SMALL).process_seconds
    yield Ratio(f"CSV to HTML and PDF, {SMALL:,} rows", runs.report(SMALL), "one R process", whole, 0.25)


def estimates(runs):
    score = runs.r("score").score_seconds
    yield Ratio(
        "every estimate of the report", runs.python("validate_frame").seconds, "`Score`", score, 1 / 3
    )


def release(runs):
    """What the first release could do takes at most 15% longer."""
    for name, work in {
        "every estimate of the report": ("validate_frame",),
        "AUC and Brier, with errors": ("score",),
        "the same, without competing events": ("score", "net"),
        "both C, with errors": ("concordance",),
        "cox predictions at ten times": ("predict", "cox"),
        "registry predictions at ten times": ("predict", "registry"),
    }.items():
        now, then = runs.python(*work).seconds, runs.python(*work, source=runs.first_release).seconds
        yield Ratio(name, now, "the first release", then, 1.15)
    then = runs.report(SMALL, source=runs.first_release)
    yield Ratio(f"CSV to HTML and PDF, {SMALL:,} rows", runs.report(SMALL), "the first release", then, 1.15)


def auc(runs):
    score, peer = runs.r("score").score_seconds, runs.python("scikit_survival").seconds
    yield Ratio(
        "AUC and Brier, with errors", runs.python("score").seconds, "riskRegression `Score`", score, 0.05
    )
    net = runs.python("score", "net").seconds
    yield Ratio("the same, without competing events", net, "scikit-survival, no errors", peer, 1)


def concordance(runs):
    ours, in_r = runs.python("concordance").seconds, runs.r("concordance")
    yield Ratio("both C, with errors", ours, "`concordance`, Harrell's", in_r.harrell_seconds, 1)
    yield Ratio("the same", ours, "`concordance`, Uno's", in_r.uno_seconds, 1)
    yield Ratio("the same", ours, "lifelines, no error", runs.python("lifelines").seconds, 1)


def strata(runs):
    ours, marginal = (
        runs.python("validate_file", kind) for kind in ("censoring strata", "marginal censoring")
    )
    yield Ratio("every estimate, with censoring strata", ours.seconds, "without", marginal.seconds, 2)
    yield Ratio("the same, peak memory", ours.gigabytes, "without", marginal.gigabytes, 1.5, "GB")


def join(runs):
    raw, prepared = (
        runs.python(work, file=file) for work, file in (("raw", "dates.csv"), ("prepared", "ids.csv"))
    )
    yield Ratio(
        "dates, and predictions in a second file", raw.seconds, "the prepared file", prepared.seconds, 1.5
    )


def binary(runs):
    ours, in_r = runs.python("binary", file="binary.csv"), runs.r("binary", file="binary.csv")
    yield Ratio("every estimate of a binary outcome", ours.seconds, "`val.prob` and pROC", in_r.seconds, 1)


def horizons(runs):
    one, three = (
        runs.python("validate_frame").seconds,
        runs.python("validate_frame", "three horizons").seconds,
    )
    yield Ratio("each further horizon", (three - one) / 2, "the first", one, 0.5)


def centres(runs):
    none, many = runs.python("validate_frame").seconds, runs.python("validate_frame", "300 centres").seconds
    yield Ratio("every estimate, with 300 centres", many, "without", none, 2)


def predictions(runs):
    validation = runs.python("validate_frame").seconds
    for kind in ("cox", "registry"):
        seconds = runs.python("predict", kind).seconds
        yield Ratio(f"{kind} predictions at ten times", seconds, "their validation", validation, 1)


def published(runs):
    for name in ("pce", "score2", "kfre-8", "gail"):
        found = runs.python("published", name)
        yield Ratio(f"`published:{name}` predictions", found.seconds, "their validation", found.validation, 1)


def fit(runs):
    cohort = {"size": FIT, "file": "development.csv"}
    ours, then = runs.python("fit_cox", **cohort), runs.python("fit_cox", **cohort, source=runs.first_release)
    yield Ratio(f"`fit_cox`, {FIT:,} rows", ours.seconds, "the first release", then.seconds, 0.1)
    yield Ratio("the same", ours.seconds, "`coxph`", runs.r("coxph", **cohort).seconds, 1)


def plan(runs):
    flags = (
        "--event-risk=0.1 --c-statistic=0.75 --horizon=5 --censored=0.3 --competing-risk=0.1 --threshold=0.1"
    )
    seconds = runs.command("plan", *flags.split(), "--out", runs.folder / "plan")
    yield Ratio("`calibreport plan`, with competing events", seconds, "a fixed limit", 10, 1)


def protection(runs):
    # Protected figures are PNG files by default, so the other side draws those too.
    plain = runs.report(SMALL, "--figure-format=png")
    protected = runs.report(SMALL, "--figure-format=png", "--min-count=10")
    yield Ratio(f"a report with `--min-count`, {SMALL:,} rows", protected, "without", plain, 1.1)


TARGETS = {
    target.__name__: target
    for target in (
        *(demo, report, release, estimates, auc, concordance, strata, join, binary, horizons, centres),
        *(predictions, published, fit, plan, protection),
    )
}
