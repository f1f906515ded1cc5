"""The bank's electronic signature on a guarantee (CH-IT Art. 19.1(j))."""

import io
from dataclasses import asdict
from typing import Any

from django.utils.translation import gettext as _

from participants.agreements.queries import trust_roots
from portal import time
from portal.documents.uploads import Upload, kind_of
from portal.errors import Invalid

FIELD = "document"


def examine(upload: Upload) -> list[dict[str, Any]]:
    """Its signatures, each intact and trusted. This is slow, so call it ahead of any lock."""
    from pyhanko.pdf_utils.reader import PdfFileReader
    from pyhanko.sign.diff_analysis import ModificationLevel

    from portal.documents import signatures

    kind_of(upload, field=FIELD)
    message = _("This file carries no electronic signature. Upload the bank’s signed PDF.")
    unsigned = Invalid.at(FIELD, message, code="unsigned")
    if not signatures.is_signed(upload.content):
        raise unsigned
    roots = [bytes(root.certificate) for root in trust_roots()]
    try:
        reader = PdfFileReader(io.BytesIO(upload.content), strict=False)
        if reader.total_revisions > signatures.MAX_REVISIONS:
            message = _("The file was saved more than %d times. Upload it as the bank sent it.")
            raise Invalid.at(FIELD, message % signatures.MAX_REVISIONS, code="too_large")
        if not (embedded := reader.embedded_regular_signatures):
            raise unsigned
        found = [signatures.validated(each, roots, time.now(), FIELD) for each in embedded]
        embedded[0].compute_integrity_info()
    except Invalid:
        raise
    except Exception as error:  # a damaged PDF fails in many ways, deep inside the parsers
        message = _("The file or its signature is damaged. Upload it as the bank sent it.")
        raise Invalid.at(FIELD, message, code="unreadable") from error
    level = getattr(embedded[0].diff_result, "modification_level", ModificationLevel.OTHER)
    # Filling in a field could change the amount, so only further signatures may follow the first.
    filled: set[str] = getattr(embedded[0].diff_result, "changed_form_fields", set())
    signed = {each.field_name for each in reader.embedded_signatures}
    if level > ModificationLevel.FORM_FILLING or filled - signed:
        message = _("The file was changed after it was signed. Upload it as the bank sent it.")
        raise Invalid.at(FIELD, message, code="altered")
    return [asdict(signature) for signature in found]
