"""Rendering and signing PDFs. Slow: call this from the queue, outside any transaction."""

import io
import mimetypes
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.template.loader import render_to_string
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign import fields, signers
from weasyprint import HTML
from weasyprint.urls import URLFetcher, URLFetcherResponse

from portal.runtime.paths import STATIC_DIR

_BASE_URL = "https://bundled.invalid"


class BundledFiles(URLFetcher):
    """Reads the portal's own static files, and nothing else on disk or on the network."""

    def fetch(self, url: str, headers: Any = None) -> URLFetcherResponse:
        prefix = f"{_BASE_URL}{settings.STATIC_URL}"
        path = (STATIC_DIR / url.removeprefix(prefix)).resolve()
        if not url.startswith(prefix) or not path.is_relative_to(STATIC_DIR.resolve()):
            raise ValueError(f"Not a bundled file: {url}")
        content_type = mimetypes.guess_type(path)[0] or "application/octet-stream"
        return URLFetcherResponse(url, path.read_bytes(), {"Content-Type": content_type})


def render(template: str, context: Mapping[str, Any], **options: Any) -> bytes:
    """`options` go to WeasyPrint's `write_pdf`."""
    html = render_to_string(template, {"demo": settings.TIELINE_DEMO, **context})
    fetcher = BundledFiles(fail_on_errors=True)
    pdf: bytes = HTML(string=html, base_url=_BASE_URL, url_fetcher=fetcher).write_pdf(**options)
    return pdf


def sign(pdf: bytes, *, reason: str) -> bytes:
    """Add a PAdES signature over the whole file, with the platform's key."""
    signer = load_signer(settings.TIELINE_SIGNING_KEY, settings.TIELINE_SIGNING_PASSPHRASE)
    metadata = signers.PdfSignatureMetadata(
        field_name="PlatformSignature", reason=reason, subfilter=fields.SigSeedSubFilter.PADES
    )
    writer = IncrementalPdfFileWriter(io.BytesIO(pdf))
    signed: bytes = signers.sign_pdf(writer, metadata, signer=signer).getvalue()
    return signed


@cache
def load_signer(path: str, passphrase: str) -> signers.SimpleSigner:
    signer = None
    if Path(path).is_file():
        signer = signers.SimpleSigner.load_pkcs12(path, passphrase=passphrase.encode() or None)
    if signer is None:
        raise ImproperlyConfigured(
            "TIELINE_SIGNING_KEY must name a PKCS#12 file that TIELINE_SIGNING_PASSPHRASE opens."
        )
    return signer
