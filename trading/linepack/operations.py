"""The service, who takes part in it, and with what proportion."""

from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django.db.transaction import atomic
from django.utils.translation import gettext as _

from auctions.storage.queries import is_tso
from auctions.validation.queries import balancing_groups
from participants.organisations.models import Membership, Organisation
from participants.terms.models import Transaction
from participants.terms.operations import require_accepted
from portal import formats, locks, money, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Conflict, Forbidden, Invalid
from portal.notices import operations as notices
from portal.notices.models import Topic
from portal.validation import required_text, save_valid
from trading.linepack import queries
from trading.linepack.models import Proportion, Service, Subscription

Status = Subscription.Status
AHEAD = timedelta(days=366)


def take_turn(operator_id: int) -> None:
    """Proportions and allocations at one operator take turns."""
    locks.acquire(locks.Space.ORDER_BOOK, locks.id_of(f"linepack:{operator_id}"))


@atomic
def set_service(*, actor: Membership, **settings: Any) -> Service:
    actor.require(Permission.SELL)
    operator = actor.organisation
    operator.require_approved()
    if not is_tso(operator):
        raise Conflict(_("Only a gas transmission operator offers linepack."), code="not_a_tso")
    take_turn(operator.pk)
    service = queries.service_of(operator) or Service(operator=operator)
    save_valid(service, settings)
    audit.record(actor, "linepack.service_set", operator.name, details=settings)
    return service


def _begin_request(actor: Membership, operator: Organisation, percent: Decimal) -> None:
    actor.require(Permission.NOMINATE)
    if not (percent.is_finite() and 0 <= percent <= 100 and percent == money.rounded(percent)):
        raise Invalid.at("percent", _("Give a per cent from 0 to 100, with at most two decimals."))
    if percent:  # anybody may stop
        actor.organisation.require_approved()
        require_accepted(actor.organisation, operators=[operator], transaction=Transaction.LINEPACK)
    take_turn(operator.pk)


@atomic
def request(
    *, actor: Membership, operator: Organisation, percent: Decimal, portfolio: str = ""
) -> Subscription:
    """The proportion holds from the operator's approval."""
    _begin_request(actor, operator, percent)
    if not percent:
        raise Invalid.at("percent", _("Ask for more than 0 %."))
    if not queries.services().filter(operator=operator, is_open=True).exists():
        raise Invalid.at("operator", _("%s takes no requests for linepack.") % operator)
    own = actor.organisation
    pair: dict[str, Any] = {"organisation": own, "operator": operator}
    if Subscription.objects.filter(**pair, status__in=[Status.REQUESTED, Status.APPROVED]).exists():
        raise Conflict(_("You have already asked %s.") % operator, code="already_requested")
    subscription, _created = Subscription.objects.update_or_create(
        **pair,
        defaults={
            "parties": [own.pk, operator.pk],
            "portfolio": _portfolio(own, operator, portfolio),
            "status": Status.REQUESTED,
            "requested_percent": percent,
            "requested_at": time.now(),
            "reason": "",
        },
    )
    _log(actor, "linepack.requested", subscription, percent=percent)
    body = _("It asks to have %s %% of its imbalance covered.") % formats.number(percent)
    _tell(operator, subscription, _("%s requests linepack flexibility") % own, body)
    return subscription


def _portfolio(user: Organisation, operator: Organisation, named: str) -> str:
    known = [group.code for group in balancing_groups(user, operator)] or [user.eic]
    if named in known or (not named and len(known) == 1):
        return named or known[0]
    message = _("Name one of your portfolios at %(operator)s: %(codes)s.")
    raise Invalid.at("portfolio", message % {"operator": operator, "codes": ", ".join(known)})


@atomic
def set_proportion(
    *,
    actor: Membership,
    subscription: Subscription,
    percent: Decimal,
    start_date: date | None = None,
) -> Proportion:
    """It holds until the next one, and replaces any that was set for a later day."""
    _begin_request(actor, subscription.operator, percent)
    if subscription.organisation_id != actor.organisation_id:
        raise Forbidden(_("Only the network user sets its proportion."))
    subscription.refresh_from_db()
    if subscription.status != Status.APPROVED:
        message = _("%s has not approved your company for linepack.") % subscription.operator
        raise Conflict(message, code="not_approved")
    first = queries.first_open_day(subscription.operator_id)
    if start_date and not first <= start_date <= first + AHEAD:
        message = _("Choose a gas day within a year from %s. Earlier days are past or allocated.")
        raise Invalid.at("start_date", message % formats.day(first), code="out_of_range")
    proportion = _add_proportion(subscription, percent, start_date or first)
    _log(actor, "linepack.proportion_set", subscription, percent=percent, day=proportion.start_date)
    return proportion


def _add_proportion(subscription: Subscription, percent: Decimal, start_date: date) -> Proportion:
    return subscription.proportions.create(
        percent=percent, start_date=start_date, set_at=time.now()
    )


def _begin_decision(actor: Membership, subscription: Subscription, *allowed: str) -> date:
    actor.require(Permission.VALIDATE_USERS)
    actor.organisation.require_approved()
    if subscription.operator_id != actor.organisation_id:
        raise Forbidden(_("Only the operator that was asked decides."))
    take_turn(subscription.operator_id)
    subscription.refresh_from_db()
    if subscription.status not in allowed:
        message = _("This request is already decided: %s.") % subscription.get_status_display()
        raise Conflict(message, code="already_decided")
    return queries.first_open_day(subscription.operator_id)


@atomic
def approve(*, actor: Membership, subscription: Subscription) -> Subscription:
    first = _begin_decision(actor, subscription, Status.REQUESTED)
    subscription.status = Status.APPROVED
    subscription.save()
    proportion = _add_proportion(subscription, subscription.requested_percent, first)
    _log(actor, "linepack.approved", subscription)
    body = _("Your proportion is %(proportion)s from the gas day %(day)s.")
    _tell(
        subscription.organisation,
        subscription,
        _("%s has approved your request for linepack") % subscription.operator,
        body % {"proportion": proportion, "day": formats.day(first)},
    )
    return subscription


@atomic
def refuse(*, actor: Membership, subscription: Subscription, reason: str) -> Subscription:
    """Refuse a request, or revoke an approval from the first day that is not allocated."""
    first = _begin_decision(actor, subscription, Status.REQUESTED, Status.APPROVED)
    subscription.reason = required_text(reason, field="reason")
    if subscription.status == Status.APPROVED:
        subscription.status, subject = Status.REVOKED, _("%s has ended your linepack service")
        _add_proportion(subscription, Decimal(0), first)
    else:
        subscription.status, subject = Status.REFUSED, _("%s has refused your request for linepack")
    subscription.save()
    _log(actor, f"linepack.{subscription.status}", subscription, reason=subscription.reason)
    user = subscription.organisation
    _tell(user, subscription, subject % subscription.operator, subscription.reason)
    return subscription


def _log(actor: Membership, action: str, subscription: Subscription, **details: Any) -> None:
    audit.record_many(
        audit.entry(actor, action, str(subscription), organisation=party, details=details)
        for party in (subscription.organisation, subscription.operator)
    )


def _tell(whom: Organisation, subscription: Subscription, subject: str, body: str) -> None:
    asked_at = subscription.requested_at.isoformat()
    notices.send(
        whom,
        key=f"linepack:{subscription.pk}:{asked_at}:{subscription.status}",
        topic=Topic.COMMERCIAL,
        subject=subject,
        body=body,
        link=subscription.get_absolute_url(),
    )
