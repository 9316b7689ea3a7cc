"""The peers of the file readers, and the writer of the workbook that both sides read.

    reading_peers.py duckdb|calamine FILE   prints {"seconds": ..., "rows": ...}
    reading_peers.py workbook CSV XLSX
"""

import csv
import json
import sys
import time

import duckdb
import xlsxwriter
from python_calamine import CalamineWorkbook


def read_with_duckdb(path: str) -> int:
    """Loads every row into a table in memory, on all cores."""
    connection = duckdb.connect()
    connection.execute("SET enable_progress_bar = false")
    loaded = connection.execute("CREATE TABLE actions AS SELECT * FROM read_csv(?)", [path]).fetchall()
    return int(loaded[0][0])


def read_with_calamine(path: str) -> int:
    return len(CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()) - 1


def write_workbook(source: str, target: str) -> None:
    """Keeps the ids as shared strings, as Excel does."""
    with open(source, newline="") as text, xlsxwriter.Workbook(target) as book:
        sheet, rows = book.add_worksheet(), csv.reader(text)
        sheet.write_row(0, 0, next(rows))
        for number, (player, game, action) in enumerate(rows, 1):
            sheet.write_row(number, 0, [player, game, float(action)])


def main() -> None:
    task, *paths = sys.argv[1:]
    if task == "workbook":
        write_workbook(*paths)
        return
    read = {"duckdb": read_with_duckdb, "calamine": read_with_calamine}[task]
    start = time.perf_counter()
    rows = read(*paths)
    print(json.dumps({"seconds": time.perf_counter() - start, "rows": rows}))


if __name__ == "__main__":
    main()
