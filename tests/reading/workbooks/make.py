"""Writes the workbooks beside it. Run it here, with xlwt and odfpy installed and tests/ on the path."""

import gzip
import io
from pathlib import Path

import pandas as pd
import xlwt
from small_cohort import COLUMNS, DATES

columns = COLUMNS | {"entry": DATES}
pd.DataFrame(columns).to_excel("cohort.ods", index=False)

book, content = xlwt.Workbook(), io.BytesIO()
sheet = book.add_sheet("data")
for place, (name, cells) in enumerate(columns.items()):
    style = xlwt.easyxf(num_format_str="DD/MM/YYYY" if name == "entry" else "General")
    for row, cell in enumerate([name, *cells]):
        sheet.write(row, place, cell, style)
book.save(content)
Path("cohort.xls.gz").write_bytes(gzip.compress(content.getvalue(), mtime=0))
