"""Runs the replicates of a setting, and reduces them to a row per measure."""

import zlib

import numpy as np
import pandas as pd

from .records import Record

KEYS = ["variant", "measure", "at"]


def replicates(setting, numbers, seed):
    """A row per estimate. A replicate's data depend on its setting, its number and the seed alone."""
    rows = []
    for number in numbers:
        random = np.random.default_rng([seed, zlib.crc32(str(setting).encode()), number])
        for variant, (cases, found) in setting.replicate(random).items():
            rows += [(number, variant, cases, *record) for record in found]
    return pd.DataFrame(rows, columns=["replicate", "variant", "cases", *Record._fields]).astype(
        {"hit": float}
    )


def summarised(setting, table):
    """`bias` is against the truth and `shift` against the full cohort's estimate, both in units of `sd`.

    `sampling_sd` is the SD about the full cohort's estimate. `given` is the share of replicates with an
    interval or a p-value. `coverage` is among those; for a test, it is 1 − its size.
    """
    table = table.assign(error=table["estimate"] - table["truth"])
    full = table[table["variant"] == "full cohort"].set_index(["replicate", "measure", "at"])["error"]
    table = table.join(full.rename("full_error"), on=["replicate", "measure", "at"])
    table["shift"] = table["error"] - table["full_error"]
    summary = table.groupby(KEYS, sort=False).agg(
        replicates=("hit", "size"),
        cases=("cases", "mean"),
        truth=("truth", "mean"),
        bias=("error", "mean"),
        shift=("shift", "mean"),
        sd=("error", "std"),
        sampling_sd=("shift", "std"),
        given=("hit", "count"),
        coverage=("hit", "mean"),
    )
    summary["given"] /= summary["replicates"]
    summary[["bias", "shift"]] = summary[["bias", "shift"]].div(summary["sd"], axis=0)
    return summary.reset_index().assign(part=setting.part, setting=str(setting))
