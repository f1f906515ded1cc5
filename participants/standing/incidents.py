"""Collateral incidents: raised, remedied and closed (CH-IT Art. 23)."""

from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import F, Max, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from participants.collateral.operations import euros, tell
from participants.guarantees import queries as guarantees
from participants.guarantees.models import Guarantee
from participants.ledger.operations import lock_accounts
from participants.organisations.models import Membership, Organisation
from participants.organisations.queries import network_users
from participants.standing import queries, security
from participants.standing.models import Call, CollateralIncident
from portal import formats, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Conflict
from portal.markets.queries import platform_calendar
from portal.money import ZERO, require_amount
from portal.validation import required_text

Cause, Status = CollateralIncident.Cause, CollateralIncident.Status
REMEDY_WORKING_DAYS = 2  # Art. 23.2


def missing(incident: CollateralIncident, now: datetime) -> Decimal:
    """What the member must still add."""
    organisation, guarantee = incident.organisation, incident.guarantee
    if incident.target is None:
        return security.unsecured([organisation], now)[organisation.pk]
    if guarantee and _is_dealt_with(incident, guarantee):
        return ZERO
    return max(incident.target - security.sound_collateral(organisation, now), ZERO)


def _is_dealt_with(incident: CollateralIncident, guarantee: Guarantee) -> bool:
    if guarantee.status in (Guarantee.Status.REPLACED, Guarantee.Status.RELEASED):
        return True
    must_go = guarantee.substitute_due_at or guarantee.cash_due_at
    return incident.cause == Cause.NOT_COMPLIANT and not must_go


def _demands(organisation: Organisation) -> tuple[QuerySet[Any], ...]:
    return (
        CollateralIncident.objects.filter(organisation=organisation, status=Status.OPEN),
        Call.objects.filter(organisation=organisation, restored_at=None),
    )


def level_to_keep(organisation: Organisation, now: datetime) -> Decimal:
    """The collateral in place, or what is already demanded, so that one sum cures one lack."""
    targets = [
        r.aggregate(most=Max("target", default=ZERO))["most"] for r in _demands(organisation)
    ]
    return Decimal(max(security.sound_collateral(organisation, now), *targets))


def _unstack(incident: CollateralIncident, *, provided: Decimal) -> None:
    """Take a demand out from among the others, so that each of them misses what it did before.

    `provided` is the collateral that came to meet this one alone, such as a renewed guarantee.
    """
    if incident.target is None:
        return
    for rows in _demands(incident.organisation):
        lower = list(rows.filter(target__lt=incident.target).values_list("pk", flat=True))
        higher = rows.filter(target__gt=incident.target)
        higher.update(target=F("target") - incident.amount + provided)
        rows.filter(pk__in=lower).update(target=F("target") + provided)


def _open(actor: Membership | None, incident: CollateralIncident, now: datetime) -> None:
    if actor is None and queries.is_excused(incident.organisation_id):  # Art. 52.2
        return
    incident.notified_at = now
    incident.due_at = platform_calendar().deadline(now, REMEDY_WORKING_DAYS)
    incident.save()
    _log(actor, "registered", incident)
    body = _(
        "%(description)s Increase your collateral by %(amount)s by %(due)s. Otherwise the "
        "platform may suspend or terminate your participation agreement (Art. %(article)s)."
    ) % {
        "description": incident.description,
        "amount": euros(incident.amount),
        "due": formats.when(incident.due_at),
        "article": incident.article,
    }
    _notify(incident, _("Collateral incident: %s") % incident, body)


@transaction.atomic
def register(
    *, actor: Membership, organisation: Organisation, amount: Decimal, reason: str
) -> CollateralIncident:
    """New collateral was provided that does not comply (Art. 23.1(c))."""
    actor.require(Permission.MANAGE_COLLATERAL)
    require_amount(amount)
    description = required_text(reason, field="reason")
    lock_accounts(organisation.pk)
    now = time.now()
    incident = CollateralIncident(
        organisation=organisation,
        key=_next_key(organisation),
        cause=Cause.NOT_COMPLIANT,
        description=description,
        amount=amount,
        target=level_to_keep(organisation, now) + amount,
    )
    _open(actor, incident, now)
    return incident


def _next_key(organisation: Organisation) -> str:
    return f"number:{CollateralIncident.objects.filter(organisation=organisation).count() + 1}"


@transaction.atomic
def close(*, actor: Membership, incident: CollateralIncident, reason: str) -> CollateralIncident:
    """Waive what the incident demands. What is owed must be secured, and cannot be waived."""
    actor.require(Permission.MANAGE_COLLATERAL)
    note = required_text(reason, field="reason")
    lock_accounts(incident.organisation_id)
    incident.refresh_from_db()
    now = time.now()
    if incident.status != Status.OPEN:
        raise Conflict(_("This incident has already ended."), code="already_closed")
    if incident.target is None and missing(incident, now):
        message = _("This incident ends once what is owed is paid or secured.")
        raise Conflict(message, code="still_unsecured")
    incident.note = note
    _end(actor, incident, Status.CLOSED, now)
    _unstack(incident, provided=ZERO)
    return incident


def _end(actor: Membership | None, incident: CollateralIncident, how: str, now: datetime) -> None:
    incident.status, incident.ended_at = how, now
    incident.save()
    _log(actor, how, incident)
    calls = Call.objects.filter(organisation=incident.organisation, restored_at=None)
    if incident.cause == Cause.NOT_RESTORED:
        calls.filter(target__lte=incident.target).update(restored_at=now)
    body = incident.note or _("Your collateral is sufficient again.")
    _notify(incident, _("The collateral incident has ended"), body)


def _log(actor: Membership | None, action: str, incident: CollateralIncident) -> None:
    audit.record(
        actor,
        f"collateral_incident.{action}",
        str(incident),
        organisation=incident.organisation,
        details={"amount": incident.amount, "reason": incident.note or incident.description},
    )


def _notify(incident: CollateralIncident, subject: str, body: str) -> None:
    key = f"collateral-incident:{incident.pk}:{incident.status}"
    tell(incident.organisation, key, subject, body, incident.get_absolute_url())


def _overdue(now: datetime) -> Q:
    return Q(renewal_due_at__lte=now) | Q(substitute_due_at__lte=now) | Q(cash_due_at__lte=now)


def _lapses(organisation: Organisation, now: datetime) -> Iterator[CollateralIncident]:
    """Unsaved incidents for its guarantees: one for each, whichever deadline passed first."""
    for guarantee in guarantees.unattended().filter(_overdue(now), organisation=organisation):
        if guarantee.renewal_due_at <= now:
            cause, text = Cause.NOT_RENEWED, _("Guarantee %s was not renewed in time (Art. 20.2).")
        else:
            cause, text = Cause.NOT_COMPLIANT, _("Guarantee %s was not replaced in time.")
        earlier = CollateralIncident.objects.filter(guarantee=guarantee)
        if not earlier.filter(Q(cause=cause) | Q(status=Status.OPEN)).exists():
            yield CollateralIncident(
                organisation=organisation,
                key=f"guarantee:{guarantee.pk}:{cause}",
                cause=cause,
                description=text % guarantee,
                guarantee=guarantee,
                amount=guarantee.available,
                target=level_to_keep(organisation, now) + guarantee.available,
            )


def _check_restoration(organisation: Organisation, now: datetime) -> None:
    sound = security.sound_collateral(organisation, now)
    calls = Call.objects.filter(organisation=organisation, restored_at=None)
    calls.filter(target__lte=sound).update(restored_at=now)
    late = calls.filter(restore_due_at__lte=now).order_by("target").last()
    if not late or not organisation.is_approved:  # Art. 24.2 spares a suspended member
        return
    same = CollateralIncident.objects.filter(organisation=organisation, cause=Cause.NOT_RESTORED)
    if not same.filter(status=Status.OPEN).exists():
        incident = CollateralIncident(
            organisation=organisation,
            key=_next_key(organisation),
            cause=Cause.NOT_RESTORED,
            description=_("Collateral was called for invoice %s.") % late.incident,
            amount=late.target - sound,
            target=late.target,
        )
        _open(None, incident, now)


def _check_sufficiency(organisation: Organisation, now: datetime) -> None:
    amount = security.unsecured([organisation], now)[organisation.pk]
    same = CollateralIncident.objects.filter(organisation=organisation, cause=Cause.INSUFFICIENT)
    if amount and not same.filter(status=Status.OPEN).exists():
        day = formats.day(security.next_payment_date(timezone.localdate(now)))
        incident = CollateralIncident(
            organisation=organisation,
            key=_next_key(organisation),
            cause=Cause.INSUFFICIENT,
            description=_("The collateral valid on %s is less than what is owed.") % day,
            amount=amount,
        )
        _open(None, incident, now)


@transaction.atomic
def review(organisation: Organisation) -> None:
    """End the member's incidents that are remedied, and raise those that have occurred."""
    lock_accounts(organisation.pk)
    organisation.refresh_from_db(fields=["status"])
    now = time.now()
    unremedied = CollateralIncident.objects.filter(organisation=organisation, status=Status.OPEN)
    for incident in unremedied.filter(guarantee__isnull=False):
        if (guarantee := incident.guarantee) and _is_dealt_with(incident, guarantee):
            incident.refresh_from_db(fields=["target"])
            live = Guarantee.objects.filter(Q(pk=guarantee.pk) | Q(replaces=guarantee))
            now_in_place = live.filter(status=Guarantee.Status.ACCEPTED)
            provided = sum((row.available for row in now_in_place), ZERO)
            _unstack(incident, provided=min(provided, incident.amount))
            _end(None, incident, Status.REMEDIED, now)
    for incident in unremedied:
        if not missing(incident, now):
            _end(None, incident, Status.REMEDIED, now)
    if organisation.status != Organisation.Status.TERMINATED:
        for incident in _lapses(organisation, now):
            _open(None, incident, now)
        _check_restoration(organisation, now)
        _check_sufficiency(organisation, now)


def watch_collateral() -> None:
    """A duty of the clock. It looks without locks, and locks only the accounts in question."""
    now = time.now()
    members = list(network_users().exclude(status=Organisation.Status.TERMINATED))
    handled = CollateralIncident.objects.filter(cause=Cause.NOT_RENEWED, guarantee__isnull=False)
    ids = {pk for pk, amount in security.unsecured(members, now).items() if amount}
    for rows in (
        guarantees.unattended().filter(_overdue(now)).exclude(pk__in=handled.values("guarantee")),
        CollateralIncident.objects.filter(status=Status.OPEN),
        Call.objects.filter(restored_at=None),
    ):
        ids.update(rows.values_list("organisation", flat=True))
    for organisation in network_users().filter(pk__in=ids):
        review(organisation)
