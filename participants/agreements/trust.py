"""The authorities whose certificates may sign agreements and guarantees."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from participants.agreements.models import TrustRoot
from participants.organisations.models import Membership
from portal import formats, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.documents.uploads import Upload
from portal.errors import Conflict, Invalid

MAX_BYTES = 1024 * 1024


@transaction.atomic
def add_trust_roots(*, actor: Membership, upload: Upload) -> list[TrustRoot]:
    """Trust each certificate in the file. One that is trusted already stays as it is."""
    from portal.documents.signatures import read_certificates

    actor.require(Permission.MANAGE_MEMBERS)
    if len(upload.content) > MAX_BYTES:
        raise Invalid.at("file", _("A file of certificates may be at most 1 MB."), code="too_large")
    now, roots = time.now(), []
    for certificate in read_certificates(upload.content, field="file"):
        if certificate.expires_at < now:
            message = _("The certificate of %(name)s expired on %(day)s.")
            facts = {"name": certificate.name, "day": formats.day(certificate.expires_at)}
            raise Invalid.at("file", message % facts, code="expired_certificate")
        root, created = TrustRoot.objects.get_or_create(
            fingerprint=certificate.fingerprint,
            defaults={
                "name": certificate.name,
                "certificate": certificate.der,
                "expires_at": certificate.expires_at,
                "added_at": now,
            },
        )
        if created:
            audit.record(actor, "trust_root.added", root.name, details={"sha256": root.fingerprint})
        roots.append(root)
    return roots


@transaction.atomic
def remove_trust_root(*, actor: Membership, root: TrustRoot) -> None:
    """Agreements in force stay so. One that waits can no longer be countersigned."""
    actor.require(Permission.MANAGE_MEMBERS)
    audit.record(actor, "trust_root.removed", root.name, details={"sha256": root.fingerprint})
    root.delete()


def require_trusted(signatures: Iterable[Mapping[str, Any]], number: str) -> None:
    """The roots that vouched for a document's signatures at its upload are still trusted."""
    roots = {signature["root"] for signature in signatures}
    if TrustRoot.objects.filter(fingerprint__in=roots).count() < len(roots):
        message = _("A signature on %s rests on a root that is no longer trusted. Ask for another.")
        raise Conflict(message % number, code="untrusted")
