"""CRELIM: the financial limits that an operator grants."""

from decimal import Decimal

from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from auctions.limits import operations
from auctions.limits.operations import Grant
from auctions.limits.queries import with_users
from interchange.edigas import codes
from interchange.edigas.codes import V6
from interchange.edigas.incoming import reading
from interchange.exchange.registry import Done
from interchange.exchange.xml import Node
from participants.organisations.models import Membership, Organisation
from portal import time
from portal.errors import Fault, Invalid, refuse_faults

PARTY, LIMIT = "CapacityResponsibleParty_MarketParticipant", "CreditLimit_Reference"
AMOUNT, PERIOD = "limit_Price.amount", "validity_Period.timeInterval"


def take_limits(actor: Membership, document: Node) -> Done:
    reading.open_document(document, "ANR", [codes.OPERATOR], fields=[PARTY])
    parties = document.children(PARTY)
    if not parties or sum(len(p.children(LIMIT)) or 1 for p in parties) > operations.MAX_GRANTS:
        raise document.invalid(_("Set from 1 to %d limits at once.") % operations.MAX_GRANTS, PARTY)
    users = with_users(party.peek("identification") for party in parties)
    grants: list[Grant] = []
    faults: list[Fault] = []
    for party in parties:
        try:
            grants += _grants(party, users)
        except Invalid as refusal:
            faults += refusal.faults
    refuse_faults(faults)
    operations.grant_all(actor=actor, grants=grants)
    summary = ngettext("%d limit is set.", "%d limits are set.", len(grants)) % len(grants)
    lasting = _("A limit does not lapse with its validity period. It stands until you change it.")
    warnings = [Fault(PERIOD, lasting, "no_expiry")] if any(g.amount for g in grants) else []
    return Done(summary, reverse("limits"), warnings)


def _grants(party: Node, users: dict[str, Organisation]) -> list[Grant]:
    party.only("identification", LIMIT)
    if (eic := reading.eic(party, "identification")) not in users:
        message = _("No network user has the EIC %s.") % eic[:40]
        raise party.invalid(message, "identification", code="wrong_party")
    return [_grant(limit, users[eic]) for limit in party.children(LIMIT) or [party.child(LIMIT)]]


def _grant(limit: Node, user: Organisation) -> Grant:
    limit.only(
        *("identification", "framework_Reference.identification"),
        *(V6.status, V6.currency, AMOUNT, PERIOD),
        lacking={"usedLimit_Price.amount": _("The platform works out what is used of a limit.")},
    )
    currency = limit.expect(V6.currency, *codes.CURRENCIES, code="wrong_currency")
    amount, period = limit.decimal(AMOUNT), reading.interval(limit, PERIOD)
    status = limit.expect(V6.status, codes.ACTIVE, codes.CHANGED, codes.CANCELLED)
    # Ending a limit that has run out is the usual case of a cancellation.
    if time.now() < period.start or (period.end <= time.now() and status != codes.CANCELLED):
        message = _("A limit applies as soon as it is set, so send it within its period.")
        raise limit.invalid(message, PERIOD, code="wrong_period")
    grant = Grant(user, Decimal(0) if status == codes.CANCELLED else amount, currency)
    for fault in operations.grant_faults([grant]):
        raise limit.invalid(fault.message, AMOUNT, code="out_of_range")
    return grant
