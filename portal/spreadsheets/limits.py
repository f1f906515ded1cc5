"""How large an uploaded spreadsheet may be."""

from django.utils.translation import gettext as _

from portal.errors import Fault, TooLarge

MAX_BYTES = 5 * 1024 * 1024
MAX_EXPANDED_BYTES = 30 * 1024 * 1024
MAX_ROWS = 50_000
MAX_COLUMNS = 1_024
MAX_CELLS = 1_000_000  # from A1 to the last value, over all sheets
MAX_CELL_LENGTH = 32_767  # Excel's own
MAX_SHEETS = 50
MAX_PARTS = 1_000  # files inside an xlsx or ods archive
MAX_HEADER_ROW = 50  # among the rows that are not empty
MAX_FAULTS = 1_000
MAX_DECODER_BYTES = 1024 * 1024 * 1024
MAX_DECODER_SECONDS = 20


def too_large(message: str) -> TooLarge:
    return TooLarge(message, faults=[Fault("file", message, "too_large")])


def expands_too_far() -> TooLarge:
    return too_large(
        _("The file expands to more than %(limit)d MB. Save the table alone in a new file.")
        % {"limit": MAX_EXPANDED_BYTES // 2**20}
    )


def check_size(content: bytes) -> None:
    if len(content) > MAX_BYTES:
        raise too_large(_("The file is larger than %(limit)d MB.") % {"limit": MAX_BYTES // 2**20})


def check_sheet_count(count: int) -> None:
    if count > MAX_SHEETS:
        raise too_large(_("The file has more than %(limit)d sheets.") % {"limit": MAX_SHEETS})


def check_extent(rows: int, columns: int) -> None:
    if rows > MAX_ROWS or columns > MAX_COLUMNS:
        raise too_large(
            _(
                "The file reaches row %(rows)d and column %(columns)d; the limits are "
                "%(max_rows)d rows and %(max_columns)d columns. Delete what lies beyond the table."
            )
            % {"rows": rows, "columns": columns, "max_rows": MAX_ROWS, "max_columns": MAX_COLUMNS}
        )
    check_cell_count(rows * columns)


def check_cell_count(count: int) -> None:
    if count > MAX_CELLS:
        raise too_large(
            _("The file spans more than %(limit)d cells. Delete what lies beyond the table.")
            % {"limit": MAX_CELLS}
        )
