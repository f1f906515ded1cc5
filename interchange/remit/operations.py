from datetime import date
from typing import NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _

from interchange.remit import queries, reports
from interchange.remit.models import Marketplace, Subscription
from participants.ledger.operations import lock_accounts
from participants.organisations.models import Membership
from portal import time
from portal.access import Permission
from portal.audit import operations as audit
from portal.codes import as_code
from portal.errors import Conflict, Forbidden, Invalid
from portal.validation import save_valid
from trading.orderbook.models import Venue


class File(NamedTuple):
    content: bytes
    filename: str
    content_type: str


def wording() -> str:
    return _(
        "We ask the platform to keep our orders, bids and transactions available for reporting "
        "under Regulation (EU) No 1227/2011 (REMIT). The platform sends nothing to ACER for us. "
        "We remain responsible for reporting them completely and on time."
    )


def _begin_change(actor: Membership) -> Subscription | None:
    actor.require(Permission.MANAGE_ORGANISATION)
    if actor.is_platform:
        raise Forbidden(_("The platform has no transactions of its own to report."))
    lock_accounts(actor.organisation_id)
    return queries.subscription_of(actor.organisation)


@transaction.atomic
def opt_in(*, actor: Membership) -> Subscription:
    """It also opens what was traded before. A former member may opt in: its duty outlasts it."""
    if standing := _begin_change(actor):
        return standing
    if not actor.organisation.is_admitted:
        actor.organisation.require_approved()
    audit.record(actor, "remit.opted_in", actor.organisation.name)
    return Subscription.objects.create(
        organisation=actor.organisation,
        wording=wording(),
        started_at=time.now(),
        started_by=actor.user,
    )


@transaction.atomic
def opt_out(*, actor: Membership) -> None:
    if standing := _begin_change(actor):
        standing.ended_at = time.now()
        standing.save(update_fields=["ended_at"])
        audit.record(actor, "remit.opted_out", actor.organisation.name)


@transaction.atomic
def describe_marketplace(
    *, actor: Membership, venue: Venue, code: str, delivery_zone: str
) -> Marketplace:
    actor.require(Permission.MANAGE_MARKETS)
    marketplace = Marketplace.objects.filter(venue=venue).first() or Marketplace(venue=venue)
    given = {"code": code, "delivery_zone": delivery_zone}
    codes = {name: as_code(text) for name, text in given.items()}
    save_valid(marketplace, codes)
    audit.record(actor, "remit.marketplace_described", venue.market.code, details=codes)
    return marketplace


def draw_up(*, actor: Membership, report: str, since: date, until: date) -> File:
    """The company's own transactions of these days."""
    actor.require(Permission.VIEW_DOCUMENTS)
    if queries.subscription_of(actor.organisation) is None:
        message = _("Your company has not opted in to the REMIT data service (RBP Art. 3.10).")
        raise Conflict(message, code="not_opted_in")
    offered = reports.offered_to(actor)
    if report not in offered:
        raise Invalid.at("report", _("Choose one of these reports: %s.") % ", ".join(offered))
    chosen = offered[report]
    content = chosen.write(actor, queries.Window.of(since, until))
    audit.record(actor, "remit.downloaded", report, details={"since": since, "until": until})
    name = f"remit-{report}-{actor.organisation.eic}-{since}-{until}.{chosen.extension}"
    return File(content, name, reports.CONTENT_TYPES[chosen.extension])
