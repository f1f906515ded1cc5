"""Electronic signatures that others add to a PDF which the platform issued.

Nothing is fetched. A chain is built from the file's own certificates to the given roots, and
checked against the operator's revocation lists. pyHanko is slow to load, so import this module
where it is used.
"""

import io
import logging
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from asn1crypto import x509
from cryptography.x509 import load_der_x509_certificate
from django.conf import settings
from django.utils.translation import gettext as _
from pyhanko.keys import load_certs_from_pemder_data
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign import fields, signers
from pyhanko.sign.diff_analysis import ModificationLevel
from pyhanko.sign.validation import EmbeddedPdfSignature, validate_pdf_signature
from pyhanko.sign.validation.status import SignatureCoverageLevel
from pyhanko_certvalidator import ValidationContext

from portal import revocation
from portal.errors import Invalid

logger = logging.getLogger(__name__)

MAX_REVISIONS = 20
# ETSI EN 319 412-5: the certificate is qualified, and its key is on a qualified device.
_QC_STATEMENTS = "1.3.6.1.5.5.7.1.3"
_QUALIFIED = (bytes.fromhex("060604008e460101"), bytes.fromhex("060604008e460104"))


@dataclass(frozen=True)
class Certificate:
    name: str
    fingerprint: str
    expires_at: datetime
    der: bytes


@dataclass(frozen=True)
class Signature:
    signer: str
    issuer: str
    root: str  # the fingerprint of the root that vouches for it
    qualified: bool  # as the certificate itself states


def _name(name: x509.Name) -> str:
    text = str(name.native.get("common_name") or name.human_friendly)
    return "".join(filter(str.isprintable, text))[:200]


def read_certificates(content: bytes, *, field: str) -> list[Certificate]:
    """The certificates in a PEM or DER file."""
    if b"PRIVATE KEY" in content:
        message = _("The file holds a private key. Upload the certificate alone.")
        raise Invalid.at(field, message, code="private_key")
    if content.startswith((b"\xff\xfe", b"\xfe\xff")):
        content = content.decode("utf-16", "replace").encode()
    try:
        found = [
            Certificate(_name(c.subject), c.sha256.hex(), c.not_valid_after, c.dump())
            for c in load_certs_from_pemder_data(content.removeprefix(b"\xef\xbb\xbf"))
            if c.native  # parses all of it now, and not when a signature depends on it
        ]
    except (ValueError, TypeError, KeyError, AttributeError):
        found = []
    if not found:
        message = _("This is no X.509 certificate in PEM or DER form.")
        raise Invalid.at(field, message, code="wrong_type")
    return found


def is_signed(content: bytes) -> bool:
    """A signature's dictionary is never compressed, so a scan need not be parsed."""
    return b"%PDF-" in content[:1024] and b"/ByteRange" in content


def validate(
    content: bytes, *, original: bytes, roots: Sequence[bytes], at: datetime, field: str
) -> list[Signature]:
    """The signatures that `content` adds to `original`, a PDF that the platform has signed.

    Refuses at `field` unless it is that file with nothing but valid, trusted signatures added.
    """
    if not content.startswith(original):
        message = _(
            "The signed file is not the current agreement. Download it again, and sign that file "
            "without printing or converting it."
        )
        raise Invalid.at(field, message, code="other_document")
    try:
        return _added_signatures(PdfFileReader(io.BytesIO(content), strict=False), roots, at, field)
    except Invalid:
        raise
    except Exception as error:  # a damaged PDF fails in many ways, deep inside the parsers
        logger.info("A signed file could not be read", exc_info=True)
        message = _("The file or its signature is damaged. Download it again, and sign it anew.")
        raise Invalid.at(field, message, code="unreadable") from error


def _added_signatures(
    reader: PdfFileReader, roots: Sequence[bytes], at: datetime, field: str
) -> list[Signature]:
    if reader.total_revisions > MAX_REVISIONS:
        message = _("The file was saved more than %d times. Download it again, and sign it anew.")
        raise Invalid.at(field, message % MAX_REVISIONS, code="too_large")
    seal, *added = reader.embedded_regular_signatures
    if not added:
        message = _(
            "Nobody has signed this file for the company. Sign it with a certificate, or print "
            "it, sign by hand and upload a scan."
        )
        raise Invalid.at(field, message, code="unsigned")
    signatures = [validated(signature, roots, at, field) for signature in added]
    # Bytes that are appended to a PDF can replace its pages, so the same start is not enough.
    seal.compute_integrity_info()
    level = getattr(seal.diff_result, "modification_level", ModificationLevel.OTHER)
    if level > ModificationLevel.FORM_FILLING:
        message = _("More than signatures was added to the file. Sign it as it was downloaded.")
        raise Invalid.at(field, message, code="altered")
    return signatures


def validated(
    signature: EmbeddedPdfSignature, roots: Sequence[bytes], at: datetime, field: str
) -> Signature:
    certificate = signature.signer_cert
    names = {"signer": _name(certificate.subject), "issuer": _name(certificate.issuer)}
    context = ValidationContext(
        trust_roots=[x509.Certificate.load(root) for root in roots], moment=at, allow_fetching=False
    )
    status = validate_pdf_signature(signature, context, skip_diff=True)
    covers = status.coverage and status.coverage >= SignatureCoverageLevel.ENTIRE_REVISION
    if not (status.intact and status.valid and covers):
        message = _("The signature of %(signer)s does not match the file. Sign it again.")
        raise Invalid.at(field, message % names, code="broken_signature")
    if not certificate.not_valid_before <= at <= certificate.not_valid_after:
        message = _("The certificate of %(signer)s has expired, or is not valid yet.")
        raise Invalid.at(field, message % names, code="expired_certificate")
    if not (status.trusted and status.validation_path):
        message = _(
            "The certificate of %(signer)s, issued by %(issuer)s, is not one that the platform "
            "trusts for signing. Ask the platform to trust its issuer, or sign by hand."
        )
        raise Invalid.at(field, message % names, code="untrusted")
    for link in status.validation_path.iter_certs(include_root=False):
        if objection := revocation.objection(load_der_x509_certificate(link.dump()), at):
            raise Invalid.at(field, f"{_name(link.subject)}: {objection}", code="revoked")
    root = next(iter(status.validation_path.iter_certs(include_root=True)))
    return Signature(**names, root=root.sha256.hex(), qualified=_is_qualified(certificate))


def _is_qualified(certificate: x509.Certificate) -> bool:
    return any(
        extension["extn_id"].dotted == _QC_STATEMENTS
        and all(statement in extension["extn_value"].contents for statement in _QUALIFIED)
        for extension in certificate["tbs_certificate"]["extensions"]
    )


def countersign(content: bytes, *, reason: str) -> bytes | None:
    """Add the platform's signature to the others. None if a signer has locked the file."""
    from portal.documents.pdf import load_signer

    writer = IncrementalPdfFileWriter(io.BytesIO(content), strict=False)
    if any(s.docmdp_level == fields.MDPPerm.NO_CHANGES for s in writer.prev.embedded_signatures):
        return None
    signer = load_signer(settings.TIELINE_SIGNING_KEY, settings.TIELINE_SIGNING_PASSPHRASE)
    metadata = signers.PdfSignatureMetadata(
        field_name=f"Countersignature{len(content)}",  # a name that no earlier revision has
        reason=reason,
        subfilter=fields.SigSeedSubFilter.PADES,
    )
    signed: bytes = signers.sign_pdf(writer, metadata, signer=signer).getvalue()
    return signed
