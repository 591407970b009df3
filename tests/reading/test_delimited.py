"""Text files as people save them."""

import bz2
import codecs
import gzip
import hashlib
import io
import lzma
import zipfile

import numpy as np
import pyarrow as pa
import pytest
from numpy.testing import assert_array_equal
from small_cohort import CSV, ROWS, TIME, assert_cohort, is_wanted, lines, read, remarks, texts

from calibreport import InputError
from calibreport.data.reading import delimited
from calibreport.data.table import numbers

HEAD, *BODY = CSV.splitlines(keepends=True)
PEOPLE = "".join(BODY)
QUOTED = [[f'"{cell}"' for cell in row] for row in ROWS]


def zipped(**members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


# Each with the remarks that it must bring, and no others.
FORMS = {
    "plain": (CSV, ""),
    "utf-8 mark": (CSV.encode("utf-8-sig"), ""),
    "utf-16": (CSV.encode("utf-16"), ""),
    "utf-16 big-endian": (codecs.BOM_UTF16_BE + CSV.encode("utf-16-be"), ""),
    "utf-16 unmarked": (CSV.encode("utf-16-le"), ""),
    "utf-32": (CSV.encode("utf-32"), ""),
    "Excel's Unicode text": (lines(delimiter="\t", end="\r\n").encode("utf-16"), ""),
    "windows-1252": (CSV.encode("cp1252"), "code-page"),
    "decomposed accents": (CSV.replace("ü", "u\u0308"), ""),
    "crlf": (lines(end="\r\n"), ""),
    "cr": (lines(end="\r"), ""),
    "cr cr lf": (lines(end="\r\r\n"), "empty-rows"),
    "mixed line ends": (CSV.replace("\n", "\r\n", 2).replace("\np6", "\rp6"), ""),
    "no last line end": (CSV.rstrip(), ""),
    "end-of-file mark": (CSV + "\x1a", ""),
    "semicolons": (lines(delimiter=";"), ""),
    "tabs": (lines(delimiter="\t"), ""),
    "bars": (lines(delimiter="|"), ""),
    "aligned with spaces": (lines([[f"{cell:>8}" for cell in row] for row in ROWS], ""), ""),
    "decimal commas": (lines(delimiter=";").replace(".", ","), "decimal-comma"),
    "quoted decimal commas": (lines(QUOTED).replace(".", ","), "decimal-comma"),
    "sep line": ("sep=;\r\n" + lines(delimiter=";"), ""),
    "sep line after a mark": (("sep=,\n" + CSV).encode("utf-8-sig"), ""),
    "all quoted": (lines(QUOTED), ""),
    "spaces": (lines(delimiter=" , ", end=" \n"), ""),
    "spaces around quotes": (lines(QUOTED, " , "), ""),
    "no-break spaces": (lines(delimiter="\u00a0,"), ""),
    "names in other case": (" ID,Time ,STATUS,Risk,Site\n" + PEOPLE, ""),
    "labels in other case": (CSV.replace("0.9,Leeds", "0.9, LEEDS"), "labels-merged"),
    "title": ("Validation cohort, 2024\n\n" + CSV, "title-rows"),
    "padded title": ("Cohort,,,,\nExported,2024-03-01,,,\n,,,,\n" + CSV, "title-rows"),
    "title over semicolons": ("One, two, three, four\n" + lines(delimiter=";"), "title-rows"),
    "title with a quote": ('The "best" cohort, 5" wide\n' + CSV, "title-rows"),
    "comments": ("# made by a script\n# on Monday\n" + CSV, "title-rows"),
    "header as a comment": ("# " + CSV, ""),
    "groups over the names": (",Outcome,,Model,\n" + CSV, "title-rows"),
    "empty rows first": ("\n\n" + CSV, ""),
    "empty rows within": (CSV.replace("p3", "\n,,,,\n  \np3"), "empty-rows"),
    "empty rows last": (CSV + ",,,,\n" * 100_000 + "\n", ""),
    "empty columns": (lines([["", *row[:2], "", *row[2:], "", ""] for row in ROWS]), ""),
    "rows end with a delimiter": (HEAD + PEOPLE.replace("\n", ",\n"), ""),
    "names end with a delimiter": (HEAD.replace("\n", ",\n") + PEOPLE, ""),
    "empty notes left off": (CSV.replace("site", "site,note").replace("\np3", ",moved\np3"), ""),
    "note of two lines": (lines([[*row, '"a, ""b""\nc"'] for row in ROWS]), ""),
    "inch marks": (lines([[*row, '5ft 10"'] for row in ROWS]), ""),
    "units": (HEAD + ",years,0/1/2,probability,\n" + PEOPLE, "units-row"),
    "dashes for units": (HEAD + ",-,-,-,\n" + PEOPLE, "units-row"),
    "a rule under the names": (HEAD + "--,----,------,----,----\n" + PEOPLE, "units-row"),
    "descriptions": (HEAD + "Patient,Follow-up (y),1 = died,5-year risk,Centre\n" + PEOPLE, "units-row"),
    "totals": (CSV + "Total,16.6,4,1.726,\n", "totals-row"),
    "totals that fill the row": (CSV + "Total,16.6,4,1.726,all\n", "totals-row"),
    "totals and means": (CSV + "\nSumme,16.6,4,1.726,\nMean,2.8,0.7,0.29,\n", "totals-row"),
    "notes below": (CSV + "\nSource: the registry\n(6 rows)\n", "note-row"),
    "percent signs": (lines([ROWS[0], *([*r[:3], f"{r[3] * 100:g}%", r[4]] for r in ROWS[1:])]), ""),
    "events as 1.0": (lines([ROWS[0], *([*r[:2], float(r[2]), *r[3:]] for r in ROWS[1:])]), ""),
}


@pytest.mark.parametrize("wanted", [None, is_wanted], ids=["all", "wanted"])
@pytest.mark.parametrize("form", FORMS)
def test_an_ordinary_file_reads_as_the_clean_one(tmp_path, form, wanted):
    content, remarked = FORMS[form]
    table = read(tmp_path, content, wanted)
    assert_cohort(table)
    assert list(remarks(table)) == remarked.split()


@pytest.mark.parametrize(
    ("name", "pack"),
    [
        ("cohort.csv.gz", gzip.compress),
        ("cohort.TSV.GZ", lambda text: gzip.compress(text.replace(b",", b"\t"))),
        ("cohort.csv.bz2", bz2.compress),
        ("cohort.csv.xz", lzma.compress),
        ("cohort.csv.zst", lambda text: pa.compress(text, "zstd", asbytes=True)),
        ("cohort.zip", lambda text: zipped(**{"a/cohort.csv": text, "__MACOSX/._cohort.csv": ""})),
        ("données 2024", bytes),
    ],
)
def test_packed_files(tmp_path, name, pack):
    table = read(tmp_path / name, pack(CSV.encode()))
    assert_cohort(table)
    assert table.checksum == hashlib.sha256((tmp_path / name).read_bytes()).hexdigest()


def test_text_that_is_named_like_a_workbook(tmp_path):
    table = read(tmp_path / "export.xls", lines(delimiter="\t"))
    assert_cohort(table)
    assert "is a text file" in remarks(table)["format"]


@pytest.mark.parametrize(("site", "encoding"), [("Москва", "cp1251"), ("東京都病院", "shift_jis")])
def test_another_script_needs_its_code_page(tmp_path, site, encoding):
    content = CSV.replace("Zürich", site).encode(encoding)
    with pytest.raises(InputError, match=r"line 2.*--encoding"):
        read(tmp_path, content)
    assert texts(read(tmp_path, encoding=encoding), "site")[0] == site


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("\n \n", "is empty"),
        (PEOPLE, "no row of column names.*--header-row"),
        ("".join([*BODY[:3], HEAD, *BODY[3:]]), "names in row 4.*--header-row 4"),
        (CSV.replace("0.25", "0,25"), "Row 4 .* 6 cells where 5"),
        (CSV.replace(",0.25", ""), "Row 4 .* 4 cells where 5"),
        (CSV[:-12], "Row 7 .* cut short"),
        (CSV.replace("p2", '"p2'), "quotation mark in row 3"),
        (CSV.replace("p2", '"p2').replace("p5", 'p5"'), "quotation mark in row 3.*would be lost"),
        (HEAD + ',years,,,"\n' + PEOPLE.replace("Leeds", '"Leeds"', 1), "quotation mark in row 2"),
        (CSV.encode() + bytes(40), "zero bytes"),
        (CSV.encode("utf-16")[:-1], "not valid utf-16"),
        (gzip.compress(CSV.encode())[:-9], "cut short"),
        (zipped(a=CSV, b=CSV), "archive of 2 files"),
        ("<!DOCTYPE html><html>Please log in</html>", "web page"),
        ('[{"time": 1}]', "JSON"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_what_cannot_be_read_safely_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content, is_wanted)


def test_a_value_beyond_the_named_columns_is_refused(tmp_path):
    with pytest.raises(InputError, match="beyond its last named column in row 302"):
        read(tmp_path, "time,risk\n" + "1,0.5,,\n" * 300 + "1,0,5,\n")


def test_a_missing_file_gets_the_nearest_name(tmp_path):
    read(tmp_path, CSV)
    with pytest.raises(InputError, match=r"Did you mean 'cohort\.csv'"):
        read(tmp_path / "cohrot.csv")


@pytest.mark.parametrize(
    ("options", "message"),
    [({"sheet": "1"}, "no sheets"), ({"encoding": "rot13"}, "not a known"), ({"header_row": 9}, "Row 9")],
)
def test_options_that_do_not_fit(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, CSV, **options)


def test_header_row_settles_where_the_names_are(tmp_path):
    table = read(tmp_path, "".join(BODY[:2]) + CSV, header_row=3)
    assert_cohort(table)
    assert remarks(table) == {"title-rows": "Skipped rows 1 and 2, above the column names in row 3."}


def test_messages_give_the_rows_that_a_spreadsheet_shows(tmp_path):
    table = read(tmp_path, 'Title\n\ntime,note\nyears,\n1,"two\nlines"\n\nabc,x\n2,y\n5?,z\n3,w\n4,v\n')
    with pytest.raises(InputError, match="'time' has 'abc' and the like in rows 7 and 9,"):
        table.numbers("time")


@pytest.mark.parametrize("last", ["Max,2,1,0.5,Leeds", "#7,2,1,0.5,", "Source B,2,1,,Leeds", "p7,,,,"])
def test_a_last_person_is_not_taken_for_totals_or_a_note(tmp_path, last):
    table = read(tmp_path, CSV + last)
    assert (len(table), table.remarks) == (7, ())


def test_total_can_be_the_label_of_a_last_person(tmp_path):
    table = read(tmp_path, "operation,time,status\n" + "Partial,1,0\nNone,2,1\n" * 4 + "Total,2,1\n")
    assert (len(table), table.remarks) == (9, ())


@pytest.mark.parametrize("first", ["p0,NA,NA,NA,Bern", "p0,,,,", "p0,lost,1,0.5,Bern"])
def test_a_first_person_is_not_taken_for_units(tmp_path, first):
    table = read(tmp_path, f"{HEAD}{first}\n{PEOPLE}")
    assert (len(table), table.remarks) == (7, ())


def test_names(tmp_path):
    table = read(tmp_path, "time,Risk,risk,age,age\n1,0.1,0.2,50,60\n")
    assert (table.numbers("Risk")[0], table.numbers("risk")[0], table.find(" TIME")) == (0.1, 0.2, "time")
    for name, message in [("RISK", "2 columns"), ("age", "2 columns"), ("tiem", "Did you mean 'time'")]:
        with pytest.raises(InputError, match=message):
            table.find(name, "time")


def test_names_alone_make_a_table_of_no_rows(tmp_path):
    table = read(tmp_path, HEAD)
    assert (len(table), len(table.numbers("time")), table.labels("site")[1]) == (0, 0, ())


def test_only_the_wanted_columns_are_kept(tmp_path):
    table = read(tmp_path, CSV, lambda name: name == "time")
    assert table.columns == tuple(ROWS[0])
    assert_array_equal(table.numbers("time"), TIME)
    with pytest.raises(LookupError):
        table.numbers("risk")


def test_cells_come_back_as_they_were_written(tmp_path):
    table = read(tmp_path, "Title\nid;x;x\n007;1,50;NA\n008;;b\n")
    assert table.columns == ("id", "x", "x")
    cells = [column.values.to_pylist() for column in table.stored_columns()]
    assert cells == [["007", "008"], ["1,50", ""], ["NA", "b"]]


@pytest.mark.parametrize(("delimiter", "mark"), [(",", "."), (";", ",")])
def test_a_long_file_is_exact_and_takes_no_slow_path(tmp_path, monkeypatch, delimiter, mark):
    monkeypatch.delattr(delimited, "rewritten")
    monkeypatch.delattr(numbers, "_spelt")
    risk = np.random.default_rng(1).random(40_000) ** 8
    rows = [[repr(each), "NA" if each < 1e-9 else repr(each), '"a b"'] for each in risk.tolist()]
    table = read(tmp_path, lines([["full", "gapped", "note"], *rows], delimiter).replace(".", mark))
    assert_array_equal(table.numbers("full"), risk)
    assert_array_equal(table.numbers("gapped"), np.where(risk < 1e-9, np.nan, risk))
