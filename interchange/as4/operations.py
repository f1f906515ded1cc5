from collections.abc import Sequence
from datetime import timedelta

from django.db import transaction
from django.http import Http404
from django.urls import reverse
from django.utils.translation import gettext as _

from interchange.as4 import gateway, keys, queries, sending
from interchange.as4.models import Partner, Transmission
from interchange.outbound import courier, guard
from interchange.outbound.access import require_may_connect
from interchange.outbound.models import Status
from participants.access import tokens
from participants.organisations.models import Membership
from participants.organisations.queries import platform
from portal import formats, locks, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Conflict, Invalid
from portal.notices import operations as notices
from portal.validation import one_line, required_text

DEFAULTS = {"service": "A04", "partner_role": "ZSH", "portal_role": "ZUJ"}
WARN_BEFORE = timedelta(days=30)


def connect(
    *,
    actor: Membership,
    url: str,
    certificates: str,
    roles: Sequence[str],
    agreement: str = "",
    **codes: str,
) -> Partner:
    """Set up or change the member's gateway. It then acts as `actor`, for a token's lifetime."""
    require_may_connect(actor)
    keys.own()
    if actor.is_platform or not actor.organisation.eic:
        raise Conflict(_("AS4 is for members that have an EIC."), code="no_eic")
    agreement = agreement.strip() or gateway.agreement_between(
        actor.organisation.eic, platform().eic
    )
    fields = {
        "url": url.strip(),
        "certificates": keys.clean(certificates, time.now()),
        "agreement": _code(agreement, "agreement", 255),
        **{name: _code(codes.get(name, value), name, 60) for name, value in DEFAULTS.items()},
    }
    guard.require(fields["url"])
    with transaction.atomic():
        _revoke(actor)
        token, _secret = tokens.create_token(
            user=actor.user,
            actor=actor,
            name=_("AS4 gateway"),
            days=tokens.MAX_TOKEN_DAYS,
            roles=roles,
        )
        partner, _created = Partner.objects.update_or_create(
            organisation=actor.organisation, defaults={**fields, "token": token}
        )
        prints = [each.fingerprint for each in partner.certificate_facts]
        details = {"certificates": prints, "roles": token.roles}
        audit.record(actor, "as4.connected", actor.organisation.eic, details=details)
    return partner


@transaction.atomic
def disconnect(*, actor: Membership) -> None:
    """The settings and the logs stay."""
    actor.require(Permission.MANAGE_ORGANISATION)
    courier.abandon(queries.transmissions(actor))
    _revoke(actor)


@transaction.atomic
def send_test(*, actor: Membership) -> Transmission:
    partner = _connected(actor)
    if queries.transmissions(actor).filter(message=None, status=Status.PENDING).exists():
        raise Conflict(_("A test message is already on its way."), code="already_due")
    audit.record(actor, "as4.tested", actor.organisation.eic)
    return sending.transmit(partner, None)


@transaction.atomic
def resend(*, actor: Membership, transmission: Transmission) -> Transmission:
    """Under the same MessageId, so a gateway that has it already takes it once."""
    if transmission.target_id != _connected(actor).pk:
        raise Http404
    courier.send_again(transmission)
    audit.record(actor, "as4.resent", transmission.as4_id)
    return transmission


def warn_of_expiry() -> None:
    """A gateway that stopped without warning would lose a member its bids."""
    for partner in Partner.objects.select_related("token", "organisation").exclude(token=None):
        assert partner.token
        last_certificate = max(each.valid_until for each in partner.certificate_facts)
        ends_at = min(partner.token.expiry, last_certificate)
        if time.now() >= ends_at - WARN_BEFORE:
            notices.send(
                partner.organisation,
                key=f"as4:expiry:{ends_at.isoformat()}",
                subject=_("Your AS4 connection ends on %s") % formats.when(ends_at),
                body=_("To renew it, check its certificates and save it again."),
                link=reverse("as4"),
            )


def _connected(actor: Membership) -> Partner:
    require_may_connect(actor)
    keys.own()
    if not ((partner := queries.partner_of(actor)) and queries.actor_of(partner)):
        raise Conflict(_("Connect your gateway first."), code="not_connected")
    return partner


def _revoke(actor: Membership) -> None:
    locks.acquire(locks.Space.NUMBERING, locks.id_of(f"as4:{actor.organisation_id}"))
    if (partner := queries.partner_of(actor)) and partner.token:
        tokens.revoke_token(token=partner.token)
        audit.record(actor, "as4.disconnected", actor.organisation.eic)


def _code(text: str, field: str, limit: int) -> str:
    text = required_text(one_line(text), field=field, limit=limit)
    if not text.isprintable():
        raise Invalid.at(field, _("Use printable characters only."))
    return text
