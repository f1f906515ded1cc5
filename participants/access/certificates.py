"""Signing in by X.509 client certificate (RBP 7.1). The TLS proxy checks the key and the issuer."""

from cryptography import x509
from cryptography.hazmat.primitives import hashes
from django.db import transaction
from django.utils.translation import gettext as _

from participants.access import events, users
from participants.access.accounts import mail
from participants.access.models import Certificate
from participants.organisations.models import User
from portal import revocation, time
from portal.errors import Conflict, Forbidden, Invalid


def fingerprint(presented: x509.Certificate) -> str:
    return presented.fingerprint(hashes.SHA256()).hex()


def registered(presented: x509.Certificate) -> Certificate | None:
    found = Certificate.objects.filter(fingerprint=fingerprint(presented))
    return found.select_related("user").first()


@transaction.atomic
def register(*, user: User, presented: x509.Certificate) -> Certificate:
    """Only a certificate that the browser presents: a file is public, and proves no key."""
    users.lock()
    if known := registered(presented):
        message = _("This certificate is already registered.")
        raise Conflict(_("This certificate is blocked for good.") if known.blocked_at else message)
    if not _is_current(presented):
        raise Invalid(_("This certificate has expired, or is not valid yet."))
    if objection := revocation.objection(presented, time.now()):
        raise Invalid(objection)
    certificate = Certificate.objects.create(
        user=user,
        fingerprint=fingerprint(presented),
        subject=presented.subject.rfc4514_string()[:255],
        issuer=presented.issuer.rfc4514_string()[:255],
        expires_at=presented.not_valid_after_utc,
        registered_at=time.now(),
    )
    events.record(user, "user.certificate_added", fingerprint=certificate.fingerprint)
    body = _("%s can now sign in as you. If you did not register it, tell the platform at once.")
    mail(user.email, _("A certificate was added"), body % certificate.subject)
    return certificate


def holder(presented: x509.Certificate | None) -> User:
    """Whom the certificate signs in."""
    if presented is None:
        message = _("Your browser presented no certificate from an issuer that we trust.")
    elif not (certificate := registered(presented)):
        message = _("This certificate is not registered. Sign in and add it under My sign-in.")
    elif certificate.blocked_at or not certificate.user.is_active:
        message = _("This certificate or its account is blocked. Ask the platform.")
    elif not _is_current(presented):
        message = _("This certificate has expired, or is not valid yet.")
    elif not (message := revocation.objection(presented, time.now())):
        return certificate.user
    raise Forbidden(message, code="certificate_refused")


def _is_current(presented: x509.Certificate) -> bool:
    return presented.not_valid_before_utc <= time.now() < presented.not_valid_after_utc
