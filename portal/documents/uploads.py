"""Files that members hand in. They are judged by their content, never by their name."""

import hashlib
import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from django.conf import settings
from django.core.files.uploadedfile import UploadedFile
from django.utils.translation import gettext as _

from portal.documents.models import Document
from portal.documents.operations import PDF_TYPE, store
from portal.errors import Invalid

# Extension to media type, how such a file starts, and what must stand near its end.
KINDS = {
    "pdf": (PDF_TYPE, b"%PDF-", b"%%EOF"),
    "png": ("image/png", b"\x89PNG\r\n\x1a\n", b"IEND"),
    "jpg": ("image/jpeg", b"\xff\xd8\xff", b""),  # phones append data after the image
}
_TAIL = 4096


@dataclass(frozen=True)
class Upload:
    name: str
    content: bytes

    @classmethod
    def of(cls, file: UploadedFile) -> "Upload":
        return cls(file.name or "", file.read())


def kind_of(upload: Upload, *, field: str, kinds: Collection[str] = KINDS) -> str:
    """The extension that the content calls for. Refuses at `field` what is none of `kinds`."""
    if len(upload.content) > settings.MAX_UPLOAD_BYTES:
        message = _("A file may be at most %d MB.") % (settings.MAX_UPLOAD_BYTES >> 20)
        raise Invalid.at(field, message, code="too_large")
    for kind in kinds:
        _media_type, start, end = KINDS[kind]
        # PDF readers allow other bytes ahead of the header, and some scanners write them.
        if start in upload.content[: 1024 if kind == "pdf" else len(start)]:
            if end not in upload.content[-_TAIL:]:
                message = _("The file is cut short. Save it again, and upload that.")
                raise Invalid.at(field, message, code="truncated")
            return kind
    message = _("The file's content is not %s.") % " / ".join(kind.upper() for kind in kinds)
    raise Invalid.at(field, message, code="wrong_type")


def store_upload(
    upload: Upload, *, organisation: Any, title: str, field: str, kinds: Collection[str] = KINDS
) -> Document:
    kind = kind_of(upload, field=field, kinds=kinds)
    stem = re.sub(r"[^\w.-]+", "-", upload.name.rpartition(".")[0] or upload.name).strip(".-")
    digest = hashlib.sha256(title.encode() + upload.content).hexdigest()
    return store(
        organisation=organisation,
        key=f"upload:{organisation.pk}:{digest}",
        title=title,
        filename=f"{stem[:100] or 'upload'}.{kind}",
        content=upload.content,
        content_type=KINDS[kind][0],
    )
