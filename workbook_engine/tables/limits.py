"""Limits far above real use, so that a wrong or hostile file is refused quickly."""

MAX_TEXT_BYTES = 16 * 2**30
MAX_GZIP_RATIO = 300  # tables shrink about tenfold
GZIP_RATIO_APPLIES_FROM = 32 * 2**20
MAX_LINE_CHARACTERS = 100_000
MAX_LINES_BEFORE_HEADINGS = 100
MAX_SCENARIOS = 100_000
MAX_TABLE_ROWS = 24 * MAX_SCENARIOS  # for tables held in memory, not those that are streamed
MAX_SHEET_CELLS = 20_000_000
