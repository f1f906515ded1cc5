from collections.abc import Iterable, Sequence

from django.http import HttpResponse
from django.utils.http import content_disposition_header

from portal.spreadsheets.writing import CSV_TYPE, XLSX_TYPE, write_csv, write_xlsx


def download(content: bytes, *, filename: str, content_type: str) -> HttpResponse:
    """Always an attachment, so that no stored file runs in the portal's origin."""
    disposition = content_disposition_header(as_attachment=True, filename=filename) or ""
    return HttpResponse(
        content, content_type=content_type, headers={"Content-Disposition": disposition}
    )


def table_download(
    name: str, header: Sequence[str], rows: Iterable[Sequence[object]], *, kind: str = "xlsx"
) -> HttpResponse:
    if kind == "csv":
        return download(write_csv(header, rows), filename=f"{name}.csv", content_type=CSV_TYPE)
    return download(write_xlsx(header, rows), filename=f"{name}.xlsx", content_type=XLSX_TYPE)
