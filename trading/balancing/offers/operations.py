"""An acknowledged offer counts, and a late one never does.

A submission takes its locks, and only then reads the time. A period past its gate never changes
again, so a sheet's highest version always holds the offer that counts for it.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import date, datetime

from django.db import transaction
from django.utils.translation import gettext as _

from auctions.lifecycle.gate import GateClosed
from portal import formats, time
from portal.access import Actor
from portal.audit import operations as audit
from portal.errors import Conflict, Fault, Invalid, Refusal, refuse_faults
from portal.periods import Slot
from trading.balancing import days
from trading.balancing.entities import operations as entities
from trading.balancing.entities.queries import require_eligible
from trading.balancing.models import Channel, OfferSet, PeriodOffer
from trading.balancing.offers.queries import Entries, Sheet, entries_of
from trading.mechanisms import balancing as rules


def submit(
    *,
    actor: Actor,
    sheet: Sheet,
    entries: Entries,
    channel: Channel = Channel.API,
    replaces: int | None = None,
    rows: Mapping[tuple[int, int], int] | None = None,
) -> OfferSet:
    """Replace the offers of the periods in `entries`, all or none. Other periods keep theirs.

    With `replaces`, refuses unless that is still the current version. If nothing differs, the
    current version is returned. `rows` gives a file's row for each (period, step), for faults.
    """
    entities.require_provider(actor, sheet.entity)
    try:
        with transaction.atomic():
            entities.lock(sheet.entity)
            sheet, now = replace(sheet), time.now()  # with the timetable that the lock protects
            current = sheet.versions().first()
            version = current.version if current else 0
            if replaces is not None and replaces != version:
                message = _("These offers changed meanwhile: version %d stands.")
                raise Conflict(message % version, code="stale_version")
            changes = check(sheet, entries, current, now, rows)
            if not changes:
                if current:
                    return current
                raise Invalid.at("offers", _("There is no offer to register."), code="empty")
            if any(changes.values()):  # a provider that is barred may still withdraw
                require_eligible(actor.organisation, sheet.entity.area)
            offers = dict(current.offers) if current else {}
            offers |= {n: PeriodOffer(steps, version + 1, now) for n, steps in changes.items()}
            offer_set = OfferSet(
                organisation=actor.organisation,
                entity=sheet.entity,
                day=sheet.day,
                product=sheet.product,
                direction=sheet.direction,
                version=version + 1,
                changed=sorted(changes),
                channel=channel,
                registered_at=now,
                registered_by=actor.user,
            )
            offer_set.pack({n: offer for n, offer in offers.items() if offer.steps})
            offer_set.save(force_insert=True)
            _audit(actor, sheet, "submitted", receipt=offer_set.receipt)
    except Refusal as refusal:
        _audit(actor, sheet, "refused", cause=refusal.code)
        raise
    return offer_set


def check(
    sheet: Sheet,
    entries: Entries,
    current: OfferSet | None,
    now: datetime,
    rows: Mapping[tuple[int, int], int] | None = None,
) -> dict[int, list[rules.Step]]:
    """The checked steps of the periods that differ from `current`, or a refusal of them all."""
    entities.require_approved(sheet.entity)
    where, standing = sheet.where, entries_of(current)
    if sheet.day > (last := days.last_open_day(where.area, now)):
        message = _("Offers are taken up to %s, and not yet for this day.") % formats.day(last)
        raise Conflict(message, code="gate_not_open")
    named = [where.period(number) for number in sorted(entries)]
    changed = [each for each in named if entries[each.number] != standing.get(each.number, [])]
    if late := [_late(sheet, period) for period in changed if now >= where.gate(period)]:
        raise GateClosed(late[0].message, faults=late)
    changes: dict[int, list[rules.Step]] = {}
    faults = []
    for period in changed:
        steps, terms = entries[period.number], sheet.entity.terms()
        try:
            changes[period.number] = (
                rules.check_offer(
                    terms, sheet.direction, sheet.product, steps, where.limits(period)
                )
                if steps
                else []
            )
        except Invalid as refusal:
            faults += [in_period(period, fault, rows) for fault in refusal.faults]
    refuse_faults(faults)
    return changes


def in_period(
    period: Slot, fault: Fault, rows: Mapping[tuple[int, int], int] | None = None
) -> Fault:
    place = _("Period %(number)d (%(label)s)") % {"number": period.number, "label": period.label}
    where = {"period": period.number, **fault.where}
    if row := (rows or {}).get((period.number, int(fault.where.get("step", 1)))):
        where["row"] = row
        place = _("Row %(row)d. %(period)s") % {"row": row, "period": place}
    return Fault(fault.field, f"{place}. {fault.message}", fault.code, where)


def _late(sheet: Sheet, period: Slot) -> Fault:
    gate = formats.when(sheet.where.gate(period), sheet.entity.area.market.zone, seconds=True)
    message = _("The gate closed on %s, so what was registered by then stands.") % gate
    return in_period(period, Fault("period", message, "gate_closed"))


def copied(
    sheet: Sheet,
    *,
    from_day: date | None = None,
    from_period: int | None = None,
    to_periods: Collection[int] | None = None,
) -> Entries:
    """Registered offers as entries for `to_periods`, by default for all that are open.

    Without `from_period`, each period takes the offer at its time on the clock. So both runs of
    a repeated hour take the same offers, and a time that `from_day` lacks is left as it is.
    """
    source = replace(sheet, day=from_day or sheet.day)
    offers = entries_of(source.versions().first())
    if to_periods is None:
        targets = sheet.where.open_periods(time.now())
    else:
        targets = [sheet.where.period(number, "to_periods") for number in to_periods]
    if from_period is not None:
        steps = offers.get(source.where.period(from_period, "from_period").number, [])
        entries = {period.number: steps for period in targets}
    else:
        zone, minutes = sheet.entity.area.market.zone, source.where.timetable.period_minutes

        def on_the_clock(period: Slot) -> int:
            local = period.start.astimezone(zone)
            return (local.hour * 60 + local.minute) // minutes

        by_time = {on_the_clock(each): each.number for each in reversed(source.where.periods)}
        entries = {
            period.number: offers.get(by_time[on_the_clock(period)], [])
            for period in targets
            if on_the_clock(period) in by_time
        }
    if not any(entries.values()):
        field = "from_day" if from_period is None else "from_period"
        raise Invalid.at(field, _("There is no offer there to copy to an open period."))
    return entries


def _audit(actor: Actor, sheet: Sheet, outcome: str, **details: str) -> None:
    last_gate = sheet.where.gate(sheet.where.periods[-1])
    action = f"balancing_offers.{outcome}"
    audit.record(actor, action, str(sheet), details=details, private_until=last_gate)
