"""Keeping comfort bids (RBP Art. 19). Only their form is checked here; the rest at each opening."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import Any

import msgspec
from django.db import transaction
from django.utils.translation import gettext as _
from django_scopes import scopes_disabled

from auctions.comfort import queries
from auctions.comfort.models import PARAMETERS, PRODUCT, ComfortBid, today
from auctions.gas.creation import mechanism_faults, selling_sides
from auctions.gas.models import MAX_QUANTITY, Mechanism
from auctions.gas_bids.lines import Entry, read_entries
from auctions.gas_bids.rules import Rules
from auctions.gas_bids.terms import Clock, GroupChoice
from auctions.mechanisms.ascending_clock import AscendingClock
from auctions.mechanisms.combined_clock import CombinedClock
from auctions.mechanisms.gas_calendar.days import day_period
from participants.ledger.operations import lock_accounts
from participants.organisations.models import Membership
from portal import formats, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Conflict, Fault, Invalid, refuse_faults
from portal.periods import add_months
from portal.validation import model_faults, one_line

_ONE = Decimal(1)
# Clocks of no particular size or price, for the rules that hold in all of them.
_CLOCKS: dict[str, Clock] = {
    Mechanism.ASCENDING_CLOCK: AscendingClock.start(MAX_QUANTITY, _ONE, _ONE),
    Mechanism.COMBINED_CLOCK: CombinedClock.start(MAX_QUANTITY, _ONE, _ONE, _ONE),
}


def groups_of(comfort: ComfortBid) -> GroupChoice:
    sellers = [comfort.operator_id] if comfort.operator_id else comfort.point.operator_ids
    return GroupChoice(comfort.organisation, sellers)


@transaction.atomic
def define(
    *, actor: Membership, entries: Sequence[Entry] = (), roll_over: bool = False, **parameters: Any
) -> ComfortBid:
    """A new comfort product, active from the start. `parameters` are those of `PARAMETERS`."""
    _begin(actor)
    actor.organisation.require_approved()
    comfort = ComfortBid(organisation=actor.organisation)
    _set(comfort, {**parameters, "roll_over": roll_over}, entries)
    return _save(actor, comfort, "defined")


def copy(*, actor: Membership, comfort: ComfortBid, **changes: Any) -> ComfortBid:
    """A new one like it, with its bids where they still fit. Something must differ (19.vi.b)."""
    values = {name: getattr(comfort, name) for name in PARAMETERS} | changes
    if (values["mechanism"], values["premium_unit"]) == (comfort.mechanism, comfort.premium_unit):
        roll_over = comfort.roll_over and values["runtime"] == comfort.runtime
        with suppress(Invalid):  # another point's operators may not know its balancing groups
            inherited: dict[str, Any] = {"entries": _entries(comfort), "roll_over": roll_over}
            return define(actor=actor, **inherited | values)
    return define(actor=actor, **values)


@transaction.atomic
def change(
    *,
    actor: Membership,
    comfort: ComfortBid,
    entries: Sequence[Entry] | None = None,
    replaces: int | None = None,
    **changes: Any,
) -> ComfortBid:
    """Change its parameters, its bids or `roll_over`. Bids already placed stay as they are."""
    comfort = _begin_with(actor, comfort)
    if replaces not in (None, comfort.version):
        message = _("%(name)s has changed this comfort bid meanwhile: version %(version)d stands.")
        values = {"name": comfort.changed_by.email, "version": comfort.version}
        raise Conflict(message % values, code="stale_version")
    _set(comfort, changes, _entries(comfort) if entries is None else entries)
    return _save(actor, comfort, "changed")


@transaction.atomic
def set_active(*, actor: Membership, comfort: ComfortBid, active: bool) -> ComfortBid:
    comfort = _begin_with(actor, comfort)
    if today() > comfort.valid_until_date:
        message = _("Its validity has ended. Copy it with new dates (Art. 19.vi.d).")
        raise Conflict(message, code="expired")
    comfort.is_active = active
    return _save(actor, comfort, "activated" if active else "passivated")


@transaction.atomic
def delete(*, actor: Membership, comfort: ComfortBid) -> None:
    comfort = _begin_with(actor, comfort)
    _record(actor, comfort, "deleted")
    comfort.delete()


def _begin(actor: Membership) -> None:
    """The account's lock keeps out a twin, and an opening that is placing the company's bids."""
    actor.require(Permission.BID)
    lock_accounts(actor.organisation_id)


def _begin_with(actor: Membership, comfort: ComfortBid) -> ComfortBid:
    _begin(actor)
    if (fresh := queries.comfort_bids(actor.organisation).filter(pk=comfort.pk).first()) is None:
        raise Conflict(_("This comfort bid has been deleted."), code="deleted")
    return fresh


def _entries(comfort: ComfortBid) -> list[Entry]:
    return [line.as_entry() for line in comfort.lines]


def _set(comfort: ComfortBid, values: Mapping[str, Any], entries: Sequence[Entry]) -> None:
    for name in values.keys() & {*PARAMETERS, "roll_over"}:
        setattr(comfort, name, values[name])
    comfort.own_quality = one_line(comfort.own_quality)
    comfort.premium_unit = comfort.premium_unit.strip().upper()
    with scopes_disabled():  # an operator's name is public
        refuse_faults(model_faults(comfort, exclude=["changed_at", "changed_by"]))
    selling_sides(comfort.point, comfort.operator)  # refuses what is not sold at the point
    refuse_faults([*_faults(comfort), *_twins(comfort)])
    lines, faults = read_entries(entries, current_round=1, find_groups=groups_of(comfort).find)
    refuse_faults(faults)
    Rules(comfort.mechanism, MAX_QUANTITY, _CLOCKS.get(comfort.mechanism)).check(lines, entries)
    comfort.lines = sorted(lines, key=lambda line: (line.round, -line.premium, line.groups))
    comfort.packed = msgspec.json.decode(msgspec.json.encode(comfort.lines))


def _faults(comfort: ComfortBid) -> Iterator[Fault]:
    yield from mechanism_faults(comfort.mechanism, bundled=comfort.operator is None)
    if not re.fullmatch(r"%|[A-Z]{3}", comfort.premium_unit):
        yield Fault("premium_unit", _("Give a currency such as EUR, or the sign for per cent."))
    if comfort.roll_over and not comfort.takes_roll_over:
        yield Fault("roll_over", _("Only priced day-ahead bids roll over (Art. 14.xiv)."))
    earliest, latest = max(today(), comfort.valid_from_date), add_months(today(), 12)
    if not earliest <= comfort.valid_until_date <= latest:
        message = _(
            "The validity ends on or after its start and today, and at most a year ahead: "
            "by %s (Art. 19.iv)."
        )
        yield Fault("valid_until_date", message % formats.day(latest), "out_of_range")
    if comfort.delivery[0] > comfort.delivery[1]:
        yield Fault("delivery_until_date", _("The delivery cannot end before it starts."))


def _twins(comfort: ComfortBid) -> Iterator[Fault]:
    same = {name: getattr(comfort, name) for name in PRODUCT if name != "own_quality"}
    overlapping = queries.comfort_bids(comfort.organisation).filter(
        **same,
        own_quality__iexact=comfort.own_quality,
        valid_from_date__lte=comfort.valid_until_date,
        valid_until_date__gte=comfort.valid_from_date,
    )
    for twin in overlapping.exclude(pk=comfort.pk):
        if twin.delivery[0] <= comfort.delivery[1] and comfort.delivery[0] <= twin.delivery[1]:
            message = _(
                "You have a comfort bid for the same product, valid from %(first)s to %(last)s. "
                "The two may not overlap (Art. 19.v)."
            )
            first, last = formats.day(twin.valid_from_date), formats.day(twin.valid_until_date)
            message %= {"first": first, "last": last}
            yield Fault("valid_from_date", message, "twin", {"comfort_bid": twin.pk})


def _save(actor: Membership, comfort: ComfortBid, action: str) -> ComfortBid:
    comfort.version += 1
    comfort.changed_at, comfort.changed_by = time.now(), actor.user
    comfort.save()
    _record(actor, comfort, action)
    return comfort


def _record(actor: Membership, comfort: ComfortBid, action: str) -> None:
    audit.record(
        actor,
        f"comfort.{action}",
        comfort.reference,
        details={"version": comfort.version},
        private_until=day_period(comfort.valid_until_date).end,
    )
