import io
import zipfile
from collections.abc import Mapping

from django.utils.translation import gettext as _

from portal.errors import Conflict


def nothing_to_report() -> Conflict:
    return Conflict(_("You have nothing of this kind to report for these days."), code="no_records")


def zipped(files: Mapping[str, bytes]) -> bytes:
    if not files:
        raise nothing_to_report()
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return output.getvalue()
