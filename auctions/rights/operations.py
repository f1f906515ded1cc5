"""Nominations and their deadlines (CH-IT Art. 35 and 36)."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal

from django.db import transaction
from django.urls import reverse
from django.utils.translation import gettext as _

from auctions.network.models import Border
from auctions.network.operations import require_seller
from auctions.rights import ledger, queries, timeline
from auctions.rights.days import BorderDay, SlotStanding, Standing
from auctions.rights.models import Nomination, NominationDeadline
from participants.organisations import eligibility
from participants.organisations.models import Membership
from portal import formats, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Conflict, Fault, Invalid, refuse_faults
from portal.messages.operations import announce
from portal.periods import Slot
from portal.validation import one_line, save_valid

Quantity = int | Decimal | None  # None leaves a slot as it stands


@transaction.atomic
def nominate(
    *,
    actor: Membership,
    border: Border,
    day: date,
    quantities: Sequence[Quantity],
    counterparty: str = "",
    replaces: int | None = None,
    cause: Nomination.Cause = Nomination.Cause.API,
) -> Nomination:
    """Replace the day's nomination with MW for each slot, whole or not at all."""
    actor.require(Permission.NOMINATE)
    holder, where = actor.organisation, BorderDay(border, day)
    eligibility.require_may_use_rights(holder)
    if counterparty.strip().upper() not in ("", holder.eic):
        message = _("The holder nominates on both sides of the border (A:A, Art. 36.2).")
        raise Invalid.at("counterparty", message, code="not_a_to_a")
    ledger.lock(border.place_key)
    now = time.now()
    standing = queries.standing(holder, where, now)
    if replaces not in (None, standing.version):
        message = _("The nomination has changed meanwhile: version %d stands. Check it first.")
        raise Conflict(message % standing.version, code="stale_version")
    refuse_faults(list(nomination_faults(standing, quantities)))
    if not any(slot.held for slot in standing.slots):
        message = _("You hold no rights on %(border)s for %(day)s.")
        raise Conflict(message % {"border": border, "day": formats.day(day)}, code="no_rights")
    wanted = timeline.spread(quantities, border.market.slot_minutes)
    kept = standing.nomination.runs if standing.nomination else []
    pairs = zip(wanted, timeline.by_quarter(kept, *where.bounds), strict=True)
    nomination = Nomination.objects.create(
        organisation=holder,
        border=border,
        day=day,
        start=where.bounds[0],
        end=where.bounds[1],
        version=standing.version + 1,
        quarters=[old if new is None else int(new) for new, old in pairs],
        cause=cause,
        registered_at=now,
        registered_by=actor.user,
    )
    details = {"MWh": nomination.volume}
    audit.record(actor, "nomination.registered", str(nomination), details=details, at=now)
    return nomination


def nomination_faults(standing: Standing, quantities: Sequence[Quantity]) -> Iterator[Fault]:
    if len(quantities) != len(standing.slots):
        message = _("The day has %(slots)d slots, but the nomination has %(values)d values.")
        message %= {"slots": len(standing.slots), "values": len(quantities)}
        yield Fault("quantities", message, "length")
        return
    for each, quantity in zip(standing.slots, quantities, strict=True):
        if quantity is not None and (wrong := _wrong(each, quantity)):
            code, cause = wrong
            yield slot_fault(each.slot, cause, code)


def slot_fault(slot: Slot, cause: str, code: str) -> Fault:
    name = _("Slot %(slot)d (%(time)s)") % {"slot": slot.number, "time": slot.label}
    return Fault("quantities", f"{name}: {cause}", code, {"slot": slot.number})


def _wrong(slot: SlotStanding, quantity: int | Decimal) -> tuple[str, str] | None:
    if quantity < 0 or quantity != int(quantity):
        return "invalid", _("nominate a whole number of MW, from 0.")
    if not slot.is_open and quantity != slot.nominated:
        return "deadline_passed", _("its deadline has passed, and %d MW stand.") % slot.nominated
    if quantity > slot.held:
        message = _("you nominate %(wanted)d MW, but hold %(held)d MW.")
        return "over_rights", message % {"wanted": quantity, "held": slot.held}
    return None


def with_gaps_filled(standing: Standing, given: Mapping[int, Decimal]) -> list[Quantity]:
    """From MW by slot number. A slot that is left out is zero, unless its deadline has passed."""
    return [given.get(each.slot.number, 0 if each.is_open else None) for each in standing.slots]


def trim_nominations(
    border: Border,
    start: datetime,
    end: datetime,
    *,
    cause: Nomination.Cause,
    at: datetime,
    ceilings: Mapping[int, Sequence[int]] | None = None,
) -> None:
    """Lower nominations to what is now held. Call it unscoped, under the border's lock.

    `ceilings` lowers them further: by holder, the most MW in each quarter-hour of the period.
    """
    if not (standing := list(queries.nominations_in(border, start, end))):
        return
    first, last = min(each.start for each in standing), max(each.end for each in standing)
    held = ledger.runs_by_holder(ledger.rows_at(border.place_key, first, last))
    trimmed = []
    for each in standing:
        most = timeline.by_quarter(held[each.organisation_id], each.start, each.end)
        offset = timeline.quarters_between(each.start, start)
        for index, ceiling in enumerate((ceilings or {}).get(each.organisation_id, ()), offset):
            if 0 <= index < len(most):
                most[index] = min(most[index], ceiling)
        quarters = list(map(min, each.quarters, most))
        if quarters != each.quarters:
            each.pk, each.version, each.quarters = None, each.version + 1, quarters
            each.cause, each.registered_at, each.registered_by = cause, at, None
            trimmed.append(each)
    Nomination.objects.bulk_create(trimmed)


@transaction.atomic
def set_deadline(
    *, actor: Membership, border: Border, lead_minutes: int, rules: str = ""
) -> NominationDeadline:
    """Set and announce a border's deadline. Slots whose deadline has passed stay closed."""
    require_seller(actor, border)
    ledger.lock(border.place_key)
    now, deadline = time.now(), queries.deadline_of(border)
    moved = lead_minutes != deadline.lead_minutes
    changes = {"lead_minutes": lead_minutes, "rules": one_line(rules)}
    save_valid(deadline, {**changes, "closed_through": deadline.horizon(now)})
    audit.record(actor, "nomination_deadline.set", border.code, details=changes, at=now)
    if moved:
        body = _("From now on, nominate %(border)s at least %(minutes)d minutes before each slot.")
        announce(
            key=f"nomination-deadline:{border.pk}:{now.isoformat()}:{lead_minutes}",
            title=_("New nomination deadline on %s") % border,
            body=body % {"border": border, "minutes": lead_minutes},
            link=reverse("nomination-deadlines"),
            mail_members=True,
        )
    return deadline
