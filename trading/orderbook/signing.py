"""Signing once for a session, which authorises every order until its end (Rule 18, section 2)."""

import base64
import hashlib
from datetime import datetime, timedelta
from typing import Any

from allauth.account.adapter import get_adapter
from allauth.mfa.models import Authenticator
from allauth.mfa.webauthn.internal import auth as webauthn
from cryptography import x509
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, ed25519, padding, rsa
from django.core.exceptions import ValidationError
from django.core.signing import BadSignature, Signer
from django.db import transaction
from django.db.models import Exists, OuterRef, Q
from django.utils.translation import gettext as _
from fido2.webauthn import UserVerificationRequirement

from participants.access import certificates
from participants.access.models import Certificate
from participants.organisations import eligibility
from portal import formats, locks, time
from portal.access import Actor, Permission
from portal.audit import operations as audit
from portal.errors import Conflict, Forbidden, Invalid
from trading.orderbook.models import Signature, TradingSession

CHALLENGE_LASTS = timedelta(minutes=10)
Method = Signature.Method


def statement(actor: Actor, session: TradingSession) -> str:
    """What is signed. It is kept as evidence, so it is the same in every language."""
    return (
        f"I, {actor.user.email}, authorise the orders that I enter for {actor.organisation.name} "
        f"({actor.organisation.eic}) in trading session {session.code} of {session.venue}, "
        f"until it ends at {formats.when(session.closes_at, session.zone)}. They are binding."
    )


def signature_of(actor: Actor, session: TradingSession) -> Signature | None:
    """A signature lapses with its certificate's blocking or its passkey's removal."""
    passkey = Authenticator.objects.filter(pk=OuterRef("passkey_id"))
    return Signature.objects.filter(
        Q(passkey_id=None) | Exists(passkey),
        certificate__blocked_at=None,
        session=session,
        user=actor.user,
        organisation=actor.organisation_id,
    ).first()


def require_may_sign(actor: Actor, session: TradingSession) -> None:
    actor.require(Permission.BID)
    if session.has_ended(time.now()):
        raise Conflict(_("This session has ended."), code="session_closed")
    eligibility.require_eligible(actor.organisation, session.venue.market, session.venue)


def challenge(*, actor: Actor, session: TradingSession) -> str:
    """The statement, dated and sealed by the portal, for a passkey or a certificate to sign."""
    require_may_sign(actor, session)
    return _signer(actor, session).sign(f"{statement(actor, session)} {time.now().isoformat()}")


def sign_with_password(*, actor: Actor, session: TradingSession, password: str) -> Signature:
    """Wrong passwords count towards the limit on signing in, so call it outside a transaction."""
    require_may_sign(actor, session)
    if not session.venue.allows_password:
        message = _("This market takes no password. Sign with a passkey or a certificate.")
        raise Forbidden(message, code="password_not_allowed")
    try:
        is_right = get_adapter().reauthenticate(actor.user, password)
    except ValidationError as error:
        raise Forbidden(error.messages[0], code="too_many_attempts") from None
    if not is_right:
        raise Invalid.at("password", _("That is not your password."), code="wrong_password")
    return record(actor, session, Method.PASSWORD)


def sign_with_certificate(
    *, actor: Actor, session: TradingSession, presented: x509.Certificate | None
) -> Signature:
    """`presented` comes from the TLS proxy, which has seen the browser use its key."""
    require_may_sign(actor, session)
    return record(actor, session, Method.CERTIFICATE, certificate=_own(actor, presented))


def sign_challenge(
    *, actor: Actor, session: TradingSession, challenge: str, certificate: str, signature: str
) -> Signature:
    """`certificate` is PEM, and `signature` is the Base64 of a signature over the challenge."""
    require_may_sign(actor, session)
    _require_fresh(actor, session, challenge)
    try:
        presented = x509.load_pem_x509_certificate(certificate.encode())
    except (ValueError, x509.InvalidVersion):
        raise Invalid.at("certificate", _("Give the certificate in PEM form.")) from None
    registered = _own(actor, presented)
    try:
        signed = base64.b64decode("".join(signature.split()), validate=True)
        _verify(presented, signed, challenge.encode())
    except (ValueError, InvalidSignature):
        message = _(
            "The signature does not fit the challenge and the certificate. Sign the challenge's "
            "UTF-8 bytes with RSA PKCS #1 v1.5 or ECDSA and SHA-256, or Ed25519, and send Base64."
        )
        raise Invalid.at("signature", message, code="bad_signature") from None
    proof = {
        "challenge": challenge,
        "certificate": presented.public_bytes(serialization.Encoding.PEM).decode(),
        "signature": base64.b64encode(signed).decode(),
    }
    return record(actor, session, Method.CHALLENGE, certificate=registered, proof=proof)


def passkey_options(actor: Actor, challenge: str) -> dict[str, Any] | None:
    """What the browser needs to sign the challenge, if the user has a passkey."""
    known = webauthn.get_credentials(actor.user)
    return dict(_begin_passkey(known, challenge)[0]) if known else None


def sign_with_passkey(
    *, actor: Actor, session: TradingSession, challenge: str, credential: Any
) -> Signature:
    require_may_sign(actor, session)
    _require_fresh(actor, session, challenge)
    known = webauthn.get_credentials(actor.user)
    state = _begin_passkey(known, challenge)[1]
    try:
        used = webauthn.get_server().authenticate_complete(state, known, credential or {})
    except (ValueError, TypeError, KeyError):
        raise Invalid(_("That passkey could not sign for you."), code="bad_signature") from None
    passkey = webauthn.get_authenticator_by_credential_id(actor.user, used.credential_id)
    proof = {
        "challenge": challenge,
        "assertion": credential,
        "credential": base64.b64encode(used).decode(),  # holds the public key
    }
    return record(actor, session, Method.PASSKEY, passkey_id=passkey.pk, proof=proof)


@transaction.atomic
def record(actor: Actor, session: TradingSession, method: str, **evidence: Any) -> Signature:
    """Keep a signature that the caller has checked. An earlier one that holds stands."""
    locks.acquire(locks.Space.NUMBERING, locks.id_of(f"signature:{session.pk}:{actor.user.pk}"))
    if earlier := signature_of(actor, session):
        return earlier
    audit.record(actor, "trading_session.signed", session.code, details={"method": method})
    return Signature.objects.create(
        organisation=actor.organisation,
        session=session,
        user=actor.user,
        method=method,
        statement=statement(actor, session),
        signed_at=time.now(),
        **evidence,
    )


def _signer(actor: Actor, session: TradingSession) -> Signer:
    return Signer(salt=f"session {session.pk} {actor.user.pk} {actor.organisation_id}", sep=" #")


def _require_fresh(actor: Actor, session: TradingSession, challenge: str) -> None:
    try:
        issued = _signer(actor, session).unsign(challenge).rpartition(" ")[2]
    except BadSignature:
        message = _("This challenge was not issued to you for this session, or was changed.")
        raise Invalid.at("challenge", message, code="unknown_challenge") from None
    if time.now() - datetime.fromisoformat(issued) > CHALLENGE_LASTS:
        message = _("A challenge lasts ten minutes, and this one is older. Sign a new one.")
        raise Invalid.at("challenge", message, code="challenge_expired")


def _begin_passkey(known: Any, challenge: str) -> Any:
    return webauthn.get_server().authenticate_begin(
        known,
        user_verification=UserVerificationRequirement.PREFERRED,
        challenge=hashlib.sha256(challenge.encode()).digest(),
    )


def _own(actor: Actor, presented: x509.Certificate | None) -> Certificate | None:
    if certificates.holder(presented) != actor.user or presented is None:
        raise Forbidden(_("This certificate is not registered to you."), code="certificate_refused")
    return certificates.registered(presented)


def _verify(certificate: x509.Certificate, signature: bytes, text: bytes) -> None:
    match key := certificate.public_key():
        case rsa.RSAPublicKey():
            key.verify(signature, text, padding.PKCS1v15(), hashes.SHA256())
        case ec.EllipticCurvePublicKey():
            key.verify(signature, text, ec.ECDSA(hashes.SHA256()))
        case ed25519.Ed25519PublicKey():
            key.verify(signature, text)
        case _:
            raise InvalidSignature
