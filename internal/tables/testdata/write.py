"""Writes the synthetic files in this folder with other programs' writers.

It needs pandas, pyarrow, openpyxl, XlsxWriter and pyreadstat.
"""

import datetime as dt
from decimal import Decimal
from pathlib import Path

import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat

HERE = Path(__file__).parent
DAYS = [dt.datetime(1996, 7, 1), dt.datetime(1959, 12, 31), dt.datetime(2024, 2, 29)]
FRAME = pd.DataFrame(
    {
        "name": ["Café, Inc", "007", "=A"],
        "firm": pd.Categorical(["BMK", "WAZ", "BMK"]),
        "price": [9.18, 1.234, -2000.0],
        "cost": [0.1 + 0.2, None, 4.0],
        "count": [1, 120, 70000],
        "day": DAYS,
    },
    index=[5, 7, 8],
)


def write_stata() -> None:
    frame = FRAME.astype({"price": "float32"})
    common = {"write_index": False, "convert_dates": {"day": "td"}, "time_stamp": DAYS[2]}
    frame.to_stata(HERE / "pandas-114.dta", version=114, **common)
    frame.to_stata(HERE / "pandas-117.dta", version=117, convert_strl=["name"], **common)
    frame.to_stata(HERE / "pandas-118.dta", version=118, convert_strl=["name"], **common)
    frame.to_stata(HERE / "pandas-119.dta", version=119, convert_strl=["name"], **common)
    frame.to_stata(HERE / "pandas-big-endian.dta", version=118, byteorder="big", **common)
    plain = FRAME.assign(firm=[1, 2, 1], day=[day.date() for day in DAYS])
    labels = {"firm": {1: "BMK", 2: "WAZ"}}
    for version, name in [(8, "readstat-113.dta"), (14, "readstat-118.dta")]:
        pyreadstat.write_dta(plain, HERE / name, version=version, variable_value_labels=labels)
    coded = pd.DataFrame({"year": pd.Categorical(["1990", "2000", "NA"]), "month": DAYS})
    coded.to_stata(
        HERE / "coded.dta", write_index=False, convert_dates={"month": "tm"}, time_stamp=DAYS[2]
    )


def write_parquet() -> None:
    for codec in ["snappy", "zstd", "gzip", "brotli", "lz4"]:
        FRAME.to_parquet(HERE / f"{codec}.parquet", compression=codec)
    table = pa.Table.from_pandas(FRAME.astype({"price": "float32"}), preserve_index=False)
    pq.write_table(
        table,
        HERE / "groups.parquet",
        row_group_size=2,
        data_page_version="2.0",
        use_dictionary=False,
        use_deprecated_int96_timestamps=True,
    )
    kinds = {
        "id": pa.array([9007199254740993, 9007199254740992, None]),
        "unsigned": pa.array([4_000_000_000, 1, 2], pa.uint32()),
        "money": pa.array([Decimal("-12.34"), Decimal("0.10"), None], pa.decimal128(20, 2)),
        "flag": pa.array([True, False, None]),
        "day": pa.array([day.date() for day in DAYS]),
        "list": pa.array([[1], [2, 3], []]),
    }
    pq.write_table(pa.table(kinds), HERE / "kinds.parquet")


def write_workbooks() -> None:
    with pd.ExcelWriter(
        HERE / "xlsxwriter.xlsx",
        engine="xlsxwriter",
        engine_kwargs={"options": {"strings_to_formulas": False}},
    ) as writer:
        FRAME.to_excel(writer, sheet_name="Data", startrow=2, startcol=1)
        writer.sheets["Data"].write("A1", "Synthetic products, 2009")
        writer.book.add_worksheet("Empty")
        hidden = writer.book.add_worksheet("Formulas")
        hidden.write_row("A1", ["cost", "price"])
        hidden.write_formula("A2", "=B2*0.7")
        hidden.write("B2", 8)
        hidden.hide()
    book = openpyxl.Workbook()
    book.active.title = "Notes"
    book.active.append(["Synthetic"])
    sheet = book.create_sheet("Formats")
    sheet.append(["zip", "share", "money", "typed", "total", "owner", "flag"])
    sheet.append([501, 0.052, 1234.567, "1.234,5", "=B2*2", "A", True])
    sheet.append([10001, 0.5, 1.234, 1.234, 3, None, False])
    sheet.merge_cells("F2:F3")
    for column, code in {"A": "00000", "B": "0.0%", "C": '#,##0 "dollars"'}.items():
        for cell in sheet[column]:
            cell.number_format = code
    book.save(HERE / "formats.xlsx")


if __name__ == "__main__":
    write_stata()
    write_parquet()
    write_workbooks()
