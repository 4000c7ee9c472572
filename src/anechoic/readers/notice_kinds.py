"""Every kind of notice that reading a file can give, with its effect on the verdict."""

from anechoic.notices import NoticeKind

# Which column was read
COLUMN_CHOSEN = NoticeKind(
    "column-chosen", "none", "the other columns are clearly not the wanted quantity"
)
COLUMN_IN_DOUBT = NoticeKind(
    "column-in-doubt", "error", "several columns or tables could be the wanted quantity"
)
MAXIMUM_CHOSEN = NoticeKind(
    "maximum-chosen",
    "qualifies",
    "a max hold or peak was read, and a lower detector or mode of the same sweep left out",
)
TABLES_JOINED = NoticeKind(
    "tables-joined", "none", "tables with the same headings were read as one trace"
)
COLUMN_HEADING = NoticeKind(
    "column-heading", "qualifies", "a column was read whose heading names another quantity"
)
COLUMN_NUMBER = NoticeKind(
    "column-number", "qualifies", "a column was chosen by a number that also heads another column"
)
SHEET_UNUSED = NoticeKind(
    "sheet-unused", "none", "a sheet is named for a file that is not a workbook"
)

# Text
ENCODING_GUESSED = NoticeKind(
    "encoding-guessed",
    "none",
    "a YAML file's code page was guessed; only its wording depends on it",
)

# Frequencies
FREQUENCY_UNIT_GIVEN = NoticeKind(
    "frequency-unit-given", "none", "the stated frequency unit differs from the file's own"
)
FREQUENCY_UNIT_GUESSED = NoticeKind(
    "frequency-unit-guessed", "qualifies", "a frequency unit was guessed"
)
FREQUENCY_UNIT_UNUSUAL = NoticeKind(
    "frequency-unit-unusual", "qualifies", "a file's frequency unit gives unusual frequencies"
)
FREQUENCY_COLUMN_GUESSED = NoticeKind(
    "frequency-column-guessed", "qualifies", "the column of frequencies was guessed"
)
FREQUENCIES_SORTED = NoticeKind("frequencies-sorted", "none", "rows were sorted by frequency")
REPEAT_SETTLED = NoticeKind(
    "repeat-settled",
    "none",
    "a frequency is repeated with the same value, or `repeated` says which value to keep",
)
REPEAT_DIFFERS = NoticeKind(
    "repeat-differs", "none", "a frequency is repeated with different values; each is judged"
)

# Values
CONVERTED_TO_DB = NoticeKind("converted-to-db", "none", "linear values were converted to decibels")
DB_ASSUMED = NoticeKind("db-assumed", "qualifies", "values that may be linear were taken as dB")
NOT_DECIBELS = NoticeKind("not-decibels", "qualifies", "values in another unit were taken as dB")
LEVEL_UNIT_UNKNOWN = NoticeKind(
    "level-unit-unknown", "qualifies", "a file states a unit for its values that is not known"
)
LEVEL_UNIT_GUESSED = NoticeKind(
    "level-unit-guessed",
    "qualifies",
    "a level's unit was taken from the other run, or from the header's reference level",
)
DECIMAL_MARK_GUESSED = NoticeKind(
    "decimal-mark-guessed", "qualifies", "a comma or point could mark decimals or thousands"
)
FOOTNOTE_MARK = NoticeKind("footnote-mark", "none", "a number carries a footnote's mark")
TOUCHSTONE_DEFAULTS = NoticeKind(
    "touchstone-defaults", "qualifies", "a Touchstone file lacks its options or data order"
)
MIXED_MODE = NoticeKind(
    "mixed-mode", "qualifies", "mixed-mode parameters were taken by their place in the matrix"
)

# Parts of a file that were left out, or may be missing
VALUES_BLANK = NoticeKind("values-blank", "qualifies", "blank or placeholder values were left out")
ROW_PASSED_OVER = NoticeKind(
    "row-passed-over", "qualifies", "a line that may be a row of data was left out"
)
SHEET_PASSED_OVER = NoticeKind(
    "sheet-passed-over",
    "error",
    "a sheet with the same frequencies was left out because it is hidden or has no headings",
)
DAMAGE_ELSEWHERE = NoticeKind(
    "damage-elsewhere", "qualifies", "a file is damaged outside the table that was read"
)
CUT_SHORT = NoticeKind("cut-short", "qualifies", "a file may be cut short")
NO_FINAL_LINE_END = NoticeKind(
    "no-final-line-end", "none", "the last line has no line end, but looks complete"
)
MORE_THAN_DECLARED = NoticeKind(
    "more-than-declared", "none", "a file holds more points than it declares; all were read"
)
ROWS_AFTER_END = NoticeKind(
    "rows-after-end", "error", "a Touchstone file has rows of data after its `[End]`"
)
