"""Writes the tables of a JSON file as pandas, Polars and DuckDB do, each into a folder named by its number."""

import json
import sys
from decimal import Decimal
from pathlib import Path

import duckdb
import openpyxl
import polars as pl
import pyarrow as pa
from pyarrow import feather

TYPES = {
    "double": pa.float64(),
    "decimal": pa.decimal128(20, 2),
    "integer": pa.int64(),
    "boolean": pa.bool_(),
    "text": pa.string(),
    "code": pa.string(),
    "id": pa.int64(),
    "day": pa.date32(),
    "instant": pa.timestamp("us"),
    "zoned": pa.timestamp("us", "Europe/Paris"),
    "time": pa.time64("us"),
    "duration": pa.duration("us"),
    "y": pa.float64(),
}
VALUES = {"decimal": lambda x: Decimal(f"{x:.2f}"), "id": int, "day": lambda x: x // 86_400_000}


def arrow_of(kinds: list[str], rows: list[list]) -> pa.Table:
    columns = {}
    for c, kind in enumerate(kinds):
        is_micros = kind in ("instant", "zoned", "time", "duration")
        value_of = VALUES.get(kind, lambda x, factor=is_micros: 1000 * x if factor else x)
        columns[kind] = pa.array([None if row[c] is None else value_of(row[c]) for row in rows], TYPES[kind])
    return pa.table(columns)


def write(table: pa.Table, folder: Path) -> None:
    folder.mkdir()
    kinds = set(table.column_names)
    # A float would round the ids, as a spreadsheet would.
    frame = table.to_pandas(integer_object_nulls=True)
    frame.to_csv(folder / "pandas.csv", index=False)
    frame.to_parquet(folder / "pandas.parquet", write_page_checksum=True, row_group_size=100, data_page_size=256)
    frame.to_feather(folder / "pandas.feather")
    feather.write_feather(table, folder / "pyarrow-zstd.feather", compression="zstd", chunksize=100)

    polars = pl.from_arrow(table).with_columns(pl.col(pl.Duration).dt.cast_time_unit("ns"))
    polars.write_parquet(folder / "polars.parquet")
    polars.write_ipc(folder / "polars.arrow")
    polars.write_ipc(folder / "polars-lz4.arrow", compression="lz4")
    polars.write_ipc_stream(folder / "polars-zstd.arrows", compression="zstd")
    texts = polars.with_columns(pl.col(pl.Duration).dt.to_string("iso"))
    texts.write_csv(folder / "polars.csv")
    texts.write_ndjson(folder / "polars.jsonl")

    connection = duckdb.connect()
    connection.execute("SET TimeZone = 'Europe/Paris'")
    connection.register("t", table)
    # DuckDB's Parquet keeps no zone, and nor does a workbook. Writers of those round a double to 16 digits.
    for name in ["duckdb.csv", "duckdb.json", *([] if "zoned" in kinds else ["duckdb.parquet"])]:
        connection.execute(f"COPY t TO '{folder / name}'")
    if not kinds & {"zoned", "id", "double", "duration"}:
        frame.to_excel(folder / "pandas.xlsx", index=False)
    if not kinds & {"zoned", "id", "double"}:
        book = openpyxl.Workbook()
        for row in [table.column_names, *(list(row.values()) for row in table.to_pylist())]:
            book.active.append(row)
        book.save(folder / "openpyxl.xlsx")


source = Path(sys.argv[1])
for number, given in enumerate(json.loads(source.read_text(encoding="utf-8"))):
    write(arrow_of(given["kinds"], given["rows"]), source.parent / str(number))
