"""The one reader of tables. How a file is decoded, and how it spells its values, is known nowhere else.

table = read_table(path, expected=["name", "tag", "mtbf"], options=TableOptions(decimal=","))
names = table.require("name", "tag").texts()
mtbf = table.find("mtbf", "mean time between failures")  # "MTBF (days)" too; None if there is none
hours = mtbf.times("h")
notes = table.unused(used=[...], known=[...])
"""

from sim.io.tables.cells import Cell
from sim.io.tables.headings import heading_key, time_unit
from sim.io.tables.options import TABLE_KEYS, TableOptions, table_source
from sim.io.tables.reading import read_column, read_table
from sim.io.tables.table import Column, Table

__all__ = [
    "TABLE_KEYS",
    "Cell",
    "Column",
    "Table",
    "TableOptions",
    "heading_key",
    "read_column",
    "read_table",
    "table_source",
    "time_unit",
]
