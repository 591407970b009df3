"""Six people whom the tests of the readers write in every format and form, and expect to get back."""

from datetime import date

import numpy as np
from numpy.testing import assert_array_equal

from calibreport.data.reading import read_table, table_from_frame
from calibreport.settings.options import Settings

ID = ["p1", "p2", "p3", "p4", "p5", "p6"]
TIME = [1.5, 5.0, 0.25, 4.1, 3.0, 2.75]
STATUS = [1, 0, 2, 0, 1, 0]
RISK = [0.125, 0.03, 0.4, 0.071, 0.9, 0.2]
SITE = ["Zürich", "Leeds", "Leeds", "Zürich", "Leeds", "Zürich"]
COLUMNS = {"id": ID, "time": TIME, "status": STATUS, "risk": RISK, "site": SITE}
ROWS = [list(COLUMNS), *map(list, zip(*COLUMNS.values(), strict=True))]

DATES = [date(2020, 1, 31), date(2020, 2, 29), date(2019, 3, 4), None, date(1999, 12, 1), date(2021, 7, 15)]
DAYS = [18292, 18321, 17959, np.nan, 10926, 18823]  # as.numeric() of these dates in R


def lines(rows=ROWS, delimiter=",", end="\n"):
    return "".join(delimiter.join(map(str, row)) + end for row in rows)


CSV = lines()


def is_wanted(name):
    return name.lower() in COLUMNS


def read(path, content=None, wanted=None, **options):
    """Write the content, if there is any, and read the file. A folder stands for cohort.csv in it."""
    path = path / "cohort.csv" if path.is_dir() else path
    if content is not None:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_table(path, Settings.parse(options), wanted)


def table_of(frame=None, /, options=None, **columns):
    return table_from_frame(columns if frame is None else frame, Settings.parse(options or {}))


def texts(table, column, **options):
    codes, levels = table.labels(column, **options)
    return [levels[code] if code >= 0 else None for code in codes]


def remarks(table):
    return {remark.code: remark.text for remark in table.remarks}


def assert_cohort(table):
    """To the last bit."""
    assert_array_equal(table.numbers("time"), TIME)
    assert_array_equal(table.numbers("risk"), RISK)
    assert texts(table, "status") == list(map(str, STATUS))
    assert texts(table, "site") == SITE
    assert texts(table, "id") == ID
