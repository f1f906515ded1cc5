import hashlib
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from django.db import transaction

from portal import time
from portal.audit import operations as audit
from portal.documents.models import Document

PDF_TYPE = "application/pdf"


@transaction.atomic
def store(
    *, organisation: Any, key: str, title: str, filename: str, content: bytes, content_type: str
) -> Document:
    """Keep a file. If one with this key exists, that one stands and is returned."""
    digest = hashlib.sha256(content).hexdigest()
    document, created = Document.objects.get_or_create(
        key=key,
        organisation=organisation,
        defaults={
            "title": title[:255],
            "filename": filename,
            "content_type": content_type,
            "content": content,
            "sha256": digest,
            "created_at": time.now(),
        },
    )
    if created:
        details = {"sha256": digest}
        audit.record(None, "document.stored", title, organisation=organisation, details=details)
    return document


def issue_pdf(
    *,
    organisation: Any,
    key: str,
    title: str,
    filename: str,
    template: str,
    context: Callable[[], Mapping[str, Any]],
    embed: Callable[[bytes], bytes] | None = None,
) -> Document:
    """Render, sign and keep a PDF, once. Call it from the queue, outside any transaction.

    With `embed`, it is a PDF/A-3, to which that function adds its files before the signature.
    """
    if existing := Document.objects.filter(key=key).first():
        return existing
    from portal.documents import pdf

    variant = "pdf/a-3b" if embed else None
    content = pdf.render(template, {"title": title, **context()}, pdf_variant=variant)
    content = pdf.sign(embed(content) if embed else content, reason=title)
    return store(
        organisation=organisation,
        key=key,
        title=title,
        filename=filename,
        content=content,
        content_type=PDF_TYPE,
    )


def altered_documents() -> Iterator[str]:
    for document in Document.objects.iterator(chunk_size=50):
        if hashlib.sha256(document.content).hexdigest() != document.sha256:
            yield f"The document “{document.title}” does not match its checksum."
