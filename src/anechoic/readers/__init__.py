"""Read the files of instruments, calibration labs and people as traces and tables.

``api`` holds the entry points. A file goes through these steps:

1. ``formats`` recognises it by its content.
2. Its numbers become ``RawTable`` objects. ``touchstone`` and ``citi`` make them directly. Text
(``delimited``) and workbooks (``workbook``) are first split into rows of cells, in which
``table_finder`` locates the tables and ``assemble`` reads their columns.
3. ``choice`` picks one column: ``ranking`` finds the likeliest, and ``alternatives`` decides
whether another one could be meant too.
4. ``frequencies`` converts the frequencies to hertz, and ``ordering`` sorts the rows.

A "heading" stands over a column. The "header" is the list of settings above a table. A "fault" is a
problem that is stored with a table or column, and raised only if that one is read.
"""
