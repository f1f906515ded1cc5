"""Certificate revocation, from lists that the operator keeps in a folder. Nothing is fetched."""

import logging
import re
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

from cryptography import x509
from django.conf import settings
from django.utils.translation import gettext as _

logger = logging.getLogger(__name__)

_PEM = re.compile(rb"-----BEGIN X509 CRL-----.+?-----END X509 CRL-----", re.DOTALL)


def objection(certificate: x509.Certificate, at: datetime) -> str:
    """Why the certificate cannot be relied on, or "". An issuer that has no list passes."""
    try:
        lists = [each for each in _lists() if each.issuer == certificate.issuer]
    except (OSError, ValueError):
        logger.exception("TIELINE_REVOCATION_LISTS cannot be read, so no certificate is accepted")
        return _("The platform cannot read its lists of revoked certificates. Please tell it.")
    serial = certificate.serial_number
    if any(each.get_revoked_certificate_by_serial_number(serial) is not None for each in lists):
        return _("Its issuer has revoked the certificate.")
    if lists and all(each.next_update_utc and each.next_update_utc < at for each in lists):
        return _("The platform's list of revoked certificates is out of date. Please tell it.")
    return ""


def _lists() -> Iterator[x509.CertificateRevocationList]:
    if not settings.TIELINE_REVOCATION_LISTS:
        return
    for path in Path(settings.TIELINE_REVOCATION_LISTS).iterdir():
        if path.is_file() and not path.name.startswith("."):
            content = path.read_bytes()
            blocks = [x509.load_pem_x509_crl(block) for block in _PEM.findall(content)]
            yield from blocks or [x509.load_der_x509_crl(content)]
