"""Random files, tidy and damaged. Each ends in the right values or in an InputError.

FUZZ_SCALE=100 runs a hundred times as many.
"""

import csv
import gzip
import io
import os
import random
from contextlib import suppress
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from numpy.testing import assert_array_equal
from small_cohort import COLUMNS, DATES, is_wanted, read, table_of, texts

from calibreport import InputError

SCALE = int(os.environ.get("FUZZ_SCALE", "1"))
HERE = Path(__file__).parent
NOTES = ["", "", "moved", "a, b; c", 'said "no"', "two\nlines", "Total", "#2", "1,5", "café", "NA", "a\tb"]
SCRAPS = [
    '"',
    '""',
    ",",
    ";",
    "\t",
    "\n",
    "\r",
    "\r\n",
    " ",
    "%",
    "-",
    ".",
    "e",
    "\0",
    "\ufeff",
    "#",
    "'",
    "é",
]
SCRAPS += ["1", "000", "12", "2020", "/", ":", "inf", "NA", "jan", "Total", "−", "²", "٣", "true", "T", "pm"]


def random_file(rng):
    """The text of an ordinary file, and each person's true time, status and risk by id."""
    delimiter, mark = rng.choice([",.", ",.", ",,", ";,", ";.", "\t.", "\t,", "|."])
    missing, is_percent = rng.choice(["", "NA", ".", "#N/A"]), rng.random() < 0.2
    names = ["id", "time", "status", "risk", *rng.sample(["note", "age", "", "note 2"], rng.randrange(4))]
    rng.shuffle(names)
    truth, rows = {}, []
    for number in range(rng.choice([2, 3, 8, 8, 30, 30, 30, 250])):
        time, status, risk = rng.randrange(1, 2000) / 100, rng.randrange(3), rng.randrange(1000)
        known = number < 2 or rng.random() < 0.9
        person = f"p{number}-{number}"  # One slip cannot make it another's.
        truth[person] = (time, status, risk / 1000 if known else np.nan)
        cells = {"time": time, "status": status, "risk": f"{risk / 10}%" if is_percent else risk / 1000}
        cells = {name: str(cell).replace(".", mark) for name, cell in cells.items()}
        cells |= {"id": person, "age": rng.randrange(90), "": ""} | ({} if known else {"risk": missing})
        rows.append([cells[name] if name in cells else rng.choice(NOTES) for name in names])

    def sometimes(*extra):
        return [rng.choice(extra)] if rng.random() < 0.25 else []

    def padded(**cells):
        return [cells.get(name, "") for name in names]

    place = rng.randrange(1, len(rows))
    rows[place:place] = sometimes([], padded())
    header = [rng.choice([name, name.upper(), f" {name} "]) for name in names]
    titles = sometimes(["Cohort; all, 2024"], ["Exported", "2024-01-05"], padded(id="Our study"), [])
    units = sometimes(padded(time="years", risk="%"), padded(time="(y)", status="0/1", id="code"))
    totals = sometimes(["Total", *["12345"] * (len(names) - 1)]) if "note" not in names[0] else []
    text = io.StringIO()
    end, quoting = rng.choice(["\n", "\r\n"]), rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    writer = csv.writer(text, delimiter=delimiter, lineterminator=end, quoting=quoting)
    writer.writerows([*titles, header, *units, *rows, *totals, *sometimes([], ["Source: the registry"])])
    return text.getvalue(), truth


def people(table):
    values = zip(*map(table.numbers, ("time", "status", "risk")), strict=True)
    return dict(zip(texts(table, "id"), values, strict=True))


def convert_everything(table):
    for name in table.columns[:20]:
        for convert in (table.kind, table.numbers, table.labels, table.dates, lambda one: table.frame([one])):
            with suppress(InputError):
                convert(name)
    assert len(table.checksum) == 64


def test_ordinary_files_are_read_right(tmp_path):
    for seed in range(60 * SCALE):
        rng = random.Random(seed)
        text, truth = random_file(rng)
        content = text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
        try:
            found = people(read(tmp_path, content, rng.choice([None, is_wanted])))
        except InputError as error:
            pytest.fail(f"Seed {seed}: {error}\n{text[:400]}")
        assert list(found) == list(truth), seed
        assert_array_equal(list(found.values()), list(truth.values()), err_msg=f"Seed {seed}")


def test_a_slip_in_one_row_never_changes_or_loses_the_others(tmp_path):
    accepted = 0
    for seed in range(150 * SCALE):
        rng = random.Random(seed)
        text, truth = random_file(rng)
        at = rng.randrange(len(text))
        text = text[:at] + rng.choice(["", *SCRAPS]) + text[at + rng.randrange(2) :]
        with suppress(InputError):
            found = people(read(tmp_path, text, is_wanted))
            spoilt = [
                one for one in truth if not np.array_equal(found.get(one, ()), truth[one], equal_nan=True)
            ]
            assert len(spoilt) <= 1, f"Seed {seed}: {spoilt}\n{text[max(0, at - 100) : at + 100]!r}"
            accepted += 1
    assert accepted > 30 * SCALE


def test_scraps_of_text_end_in_a_table_or_a_message(tmp_path):
    tables = 0
    for seed in range(150 * SCALE):
        rng = random.Random(seed)
        start = rng.choice(["", "a,b\n", "a;b\n1;2\n", "time risk\n", "sep=;\n", "a\n"])
        text = start + "".join(rng.choices([*SCRAPS, "\n", "\n", "1", ","], k=rng.randrange(30)))
        options = rng.choice([{}, {}, {"header_row": 2}, {"decimal": "comma"}, {"date_order": "ymd"}])
        with suppress(InputError):
            convert_everything(read(tmp_path, text, **options))
            tables += 1
    assert tables > 10 * SCALE


def test_a_cell_that_python_reads_as_a_number_is_never_read_as_another():
    compared = 0
    for seed in range(150 * SCALE):
        rng = random.Random(seed)
        cell = "".join(rng.choices([*"0123456789" * 2, *"...e-+ _x"], k=rng.randrange(1, 9)))
        with suppress(ValueError):
            value = table_of(x=[cell, rng.choice(["1", "NA", "1 000"])]).numbers("x")[0]
            assert value == float(cell.replace(" ", "")), cell
            compared += 1
    assert compared > 50 * SCALE


def test_dates_are_right_or_refused():
    read_right = 0
    for seed in range(60 * SCALE):
        rng = random.Random(seed)
        days = [rng.randrange(20_000) for _ in range(rng.randrange(1, 6))]
        spelling = rng.choice(
            ["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m-%d-%y", "%y/%m/%d", "%d%m%Y", "%Y%m%d"]
        )
        cells = [(date(1970, 1, 1) + timedelta(day)).strftime(spelling) for day in days]
        with suppress(InputError):
            assert_array_equal(table_of(x=cells).dates("x"), days, err_msg=str(cells))
            read_right += 1
    assert read_right > 30 * SCALE


def unpacked(name):
    return gzip.decompress((HERE / name).read_bytes())


WRITERS = {
    "parquet": pd.DataFrame.to_parquet,
    "xlsx": pd.DataFrame.to_excel,
    "xls": lambda _, path: path.write_bytes(unpacked("workbooks/cohort.xls.gz")),
    "dta": pyreadstat.write_dta,
    "sav": pyreadstat.write_sav,
    "xpt": pyreadstat.write_xport,
    "rds": lambda _, path: path.write_bytes((HERE / "from_r/classes.rds").read_bytes()),
    "sas7bdat": lambda _, path: path.write_bytes(unpacked("from_r/cohort.sas7bdat.gz")),
}


@pytest.mark.parametrize("suffix", WRITERS)
def test_damaged_binary_files_end_in_a_table_or_a_message(tmp_path, suffix):
    path, refused = tmp_path / f"cohort.{suffix}", 0
    WRITERS[suffix](pd.DataFrame(COLUMNS | {"entry": DATES}), path)
    whole = path.read_bytes()
    used = [at for at in range(len(whole)) if any(whole[max(0, at - 8) : at + 8])]
    for seed in range(12 * SCALE):
        rng, content = random.Random(seed), bytearray(whole)
        for _ in range(rng.choice([1, 1, 3, 30])):
            content[rng.choice(used)] = rng.choice([0, 127, 255, rng.randrange(256)])
        try:
            convert_everything(read(path, content))
        except InputError:
            refused += 1
    assert refused
