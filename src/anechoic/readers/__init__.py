"""Turn the files of instruments, calibration labs and people into traces and tables.

``formats`` recognises a file. Touchstone and CITI have their own readers; text and workbooks become
rows of cells, in which ``finder`` looks for tables. All of them give ``blocks``, from which
``choice`` picks a series by ``ranking``, and ``frequencies`` makes its axis.
"""

from anechoic.readers.api import mast_heights, read_table, read_trace, table_sheets
from anechoic.readers.ordering import Repeated
from anechoic.readers.quantities import Wanted
from anechoic.readers.raw_table import Column
from anechoic.readers.results import FrequencyTable, Trace
from anechoic.readers.text import read_text

__all__ = [
    "Column",
    "FrequencyTable",
    "Repeated",
    "Trace",
    "Wanted",
    "mast_heights",
    "read_table",
    "read_text",
    "read_trace",
    "table_sheets",
]
