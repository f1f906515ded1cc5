"""Runs calamine in a process of its own: a workbook on standard input, JSON on standard output.

When an allocation fails, calamine aborts its process. In a web worker, one damaged file would
take other people's requests with it. This script imports nothing of the project, to start quickly.
"""

import io
import json
import resource
import sys
from contextlib import suppress
from datetime import date, time, timedelta

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

TOO_LARGE = 3


def _tagged(value: date | time | timedelta) -> list[str | float]:
    if isinstance(value, timedelta):
        return ["timedelta", value.total_seconds()]
    return [type(value).__name__, value.isoformat()]


def main(max_memory: int, max_text: int) -> int:
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # a core file would hold sealed bids
    with suppress(ValueError, OSError):  # macOS has no such limit
        resource.setrlimit(resource.RLIMIT_AS, (max_memory, max_memory))
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets = []
    for index, sheet in enumerate(workbook.sheets_metadata):
        if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible:
            rows = workbook.get_sheet_by_index(index).to_python(skip_empty_area=False)
            max_text -= sum(len(cell) for row in rows for cell in row if isinstance(cell, str))
            if max_text < 0:
                return TOO_LARGE
            sheets.append([index, sheet.name, rows])
    sys.stdout.write(json.dumps(sheets, default=_tagged))
    return 0


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]), int(sys.argv[2])))
