"""Whether a PDF is one that the platform issued. The file is compared, never parsed or kept."""

import hashlib
import re
from dataclasses import dataclass
from itertools import islice

from django.db import models
from django.utils.translation import gettext_lazy as _
from django_scopes import scopes_disabled

from portal.documents import queries
from portal.documents.models import Document
from portal.documents.operations import PDF_TYPE
from portal.documents.uploads import Upload, kind_of

MAX_REVISIONS = 50
_END = re.compile(rb"%%EOF")


class Verdict(models.TextChoices):
    GENUINE = "genuine", _("Genuine")
    EXTENDED = "extended", _("Changed after it was issued")
    UNKNOWN = "unknown", _("Not issued in this form")


@dataclass(frozen=True)
class Finding:
    verdict: Verdict
    sha256: str
    document: Document | None = None


@scopes_disabled()  # whoever holds the file already knows all that the answer says
def check(upload: Upload) -> Finding:
    kind_of(upload, field="file", kinds=["pdf"])
    # What members upload is in the archive too, and the platform does not vouch for that.
    issued = queries.archive().filter(content_type=PDF_TYPE).exclude(key__startswith="upload:")
    digest = hashlib.sha256(upload.content).hexdigest()
    if document := issued.filter(sha256=digest).first():
        return Finding(Verdict.GENUINE, digest, document)
    earlier = issued.filter(sha256__in=_earlier_revisions(upload.content)).first()
    return Finding(Verdict.EXTENDED if earlier else Verdict.UNKNOWN, digest, earlier)


def _earlier_revisions(content: bytes) -> list[str]:
    """Signing or annotating a PDF appends to it. These are the checksums that it had before."""
    digests, running, done = [], hashlib.sha256(), 0
    for end in islice(_END.finditer(content), MAX_REVISIONS):
        running.update(content[done : end.end()])
        done = end.end()
        for line_break in range(3):
            revision = running.copy()
            revision.update(content[done : done + line_break])
            digests.append(revision.hexdigest())
    return digests
