"""The most that each kind of file may hold. Each is well above what an office brings; docs/files.md lists them."""

from typing import NamedTuple


class Size(NamedTuple):
    of: str
    most_bytes: int
    advice: str


# Three years of history for 150,000 meters is 5.4 million rows, and about 200 MB.
TABLE = Size("a table", 300_000_000, "split it")
# Two years of one meter's five-minute readings are about 45 MB of XML.
INTERVALS = Size("interval data", 60_000_000, "download fewer months at a time")
BANK = Size("a bank's file", 30_000_000, "ask the bank for one day's file")
TARIFF = Size("a tariff", 1_000_000, "save one rate to a file of its own")
PICTURE = Size("a picture", 50_000_000, "save a smaller copy")

MOST_ROWS = 20_000_000
MOST_INTERVAL_ROWS = 1_000_000
MOST_COLUMNS = 256
LONGEST_LINE_BYTES = 1_000_000

EXCEL_ROWS = 1_048_576
MOST_SHEETS = 500
# A real sheet packs about ten to one.
MOST_UNPACKED_BYTES, SMALL_UNPACKED_BYTES, TIGHTEST_PACKING = 1_000_000_000, 50_000_000, 100
MOST_STYLE_BYTES = 20_000_000

MOST_GREEN_BUTTON_TAGS = 3_000_000
MOST_TARIFF_PARTS = 500
DEEPEST = 30

# Of the meter system: one answer, and all the pages of one fetch.
MOST_REPLY_BYTES, MOST_REPLY_TAGS = 30_000_000, 1_000_000
MOST_METER_READS = 400_000
