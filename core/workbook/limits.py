"""How much a workbook may hold. Each is checked before the work that it would make slow."""

MEGABYTE = 1_000_000

FILE_BYTES = 50 * MEGABYTE
UNPACKED_BYTES = 1000 * MEGABYTE  # The whole file: a result's report sheets are large, and are never opened.
INPUT_BYTES = 200 * MEGABYTE  # The parts that are opened.
CELLS = 2_000_000
TAGS = 12_000_000  # Bounds the time spent on cells that are formatted but empty.
FILLS = 500_000  # A sheet with more coloured cells is read without its colours.
SHEETS = 250
WEEKS = 1600
MODEL_SIZE = 10_000_000  # Things planned in each period, times periods.
DAILY_FLOWS = 2_000_000  # Supplies, yields, tanks, routes and demands, times days.
NAME_LENGTH = 200
