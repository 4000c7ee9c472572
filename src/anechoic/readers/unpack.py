"""Run as a script: a workbook on standard input, its cells as JSON on standard output.

The workbook library is native code that stops its process on some damaged files, and allocates
the whole rectangle between two distant cells. In a process of its own, neither can hurt a run.
"""

import contextlib
import io
import json
import sys

MAX_CELLS = 10_000_000
MAX_MEMORY_BYTES = 2 * 2**30


def main() -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY_BYTES, MAX_MEMORY_BYTES))
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets, cells = [], 0
    for entry in workbook.sheets_metadata:
        rows = []
        if entry.typ == SheetTypeEnum.WorkSheet:
            sheet = workbook.get_sheet_by_name(entry.name)
            if sheet.end:
                cells += (sheet.end[0] + 1) * (sheet.end[1] + 1)
                if cells > MAX_CELLS:
                    raise MemoryError
                rows = sheet.to_python(skip_empty_area=False)
        sheets.append([entry.name, entry.visible == SheetVisibleEnum.Visible, rows])
    sys.stdout.write(json.dumps(sheets, default=str))


if __name__ == "__main__":
    main()
