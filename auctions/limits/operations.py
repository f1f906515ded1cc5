"""What an operator does about limits. Articles are those of the RBP Operational Rules."""

import re
from collections.abc import Collection, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _

from auctions.lifecycle.models import Auction
from auctions.limits import ceilings
from auctions.limits.locking import Trail
from auctions.limits.models import (
    CapacityLimit,
    FinancialLimit,
    Lock,
    Multiplier,
    Product,
    Step,
    UnbundledLimit,
)
from auctions.network import places
from participants.ledger.operations import lock_accounts
from participants.organisations.models import Membership, Organisation
from participants.organisations.roles import Kind
from portal import formats, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Conflict, Fault, Invalid, refuse_faults
from portal.money import MAX_AMOUNT, ZERO, rounded
from portal.notices import operations as notices
from portal.notices.models import Topic

MAX_GRANTS = 2000
MAX_MULTIPLIER = 1000
MAX_QUANTITY = 10**12


class Grant(NamedTuple):
    organisation: Organisation
    amount: Decimal
    currency: str = "EUR"
    row: int | None = None  # where it stands in a file or a list


def grant(
    *, actor: Membership, organisation: Organisation, amount: Decimal, currency: str = "EUR"
) -> FinancialLimit:
    """Set one network user's financial limit (Art. 8.2.2.i)."""
    return grant_all(actor=actor, grants=[Grant(organisation, amount, currency)])[0]


@transaction.atomic
def grant_all(*, actor: Membership, grants: Sequence[Grant]) -> list[FinancialLimit]:
    """Set all these limits, or none. Locks stand even if a limit falls below them."""
    actor.require(Permission.SET_LIMITS)
    refuse_faults(grant_faults(grants))
    lock_accounts(*(each.organisation.pk for each in grants))
    own = FinancialLimit.objects.filter(
        operator=actor.organisation, organisation__in=[each.organisation for each in grants]
    )
    standing = {(limit.organisation_id, limit.currency): limit for limit in own}
    trail, limits = Trail(limit.pk for limit in standing.values()), []
    for user, amount, currency, _row in grants:
        limit = standing.get((user.pk, currency)) or FinancialLimit(
            parties=[user.pk, actor.organisation_id], currency=currency, amount=ZERO
        )
        limit.organisation, limit.operator = user, actor.organisation
        limits.append(limit)
        if limit.pk and limit.amount == amount:
            continue
        before, limit.amount, limit.set_at = limit.amount, rounded(amount), trail.at
        limit.save()
        trail.note(limit, Step.Kind.GRANTED, amount - before, by=actor.user)
        audit.record(actor, "limit.set", str(limit), details={"from": before, "to": limit.amount})
        figures = {"operator": actor.organisation, "amount": formats.money(amount, currency)}
        notices.send(
            user,
            key=f"limit:{limit.pk}:{trail.at.isoformat()}:{amount}",
            subject=_("Your financial limit at %(operator)s is %(amount)s") % figures,
            body=_("Your gas bids with %(operator)s may lock up to %(amount)s together.") % figures,
            topic=Topic.FINANCIAL,
            link=limit.get_absolute_url(),
        )
    trail.save()
    return limits


def grant_faults(grants: Sequence[Grant]) -> list[Fault]:
    if len(grants) > MAX_GRANTS:
        return [Fault("", _("Set at most %d limits at once.") % MAX_GRANTS, "too_many")]
    faults, seen = [], set()
    for user, amount, currency, row in grants:
        found = []
        if not _is_network_user(user):
            found.append(("organisation", _("%s is not a network user of the platform.") % user))
        if not (amount.is_finite() and 0 <= amount <= MAX_AMOUNT and amount == rounded(amount)):
            message = _("A limit is zero or more, below one trillion, with at most two decimals.")
            found.append(("amount", message))
        if not re.fullmatch(r"[A-Z]{3}", currency):
            found.append(("currency", _("Give three capital letters, such as EUR.")))
        if (user.pk, currency) in seen:
            found.append(("organisation", _("%s has two limits in one currency.") % user))
        seen.add((user.pk, currency))
        faults += [at_row(row, field, message) for field, message in found]
    return faults


def at_row(row: int | None, field: str, message: str) -> Fault:
    if row is None:
        return Fault(field, message)
    text = _("Row %(row)d: %(message)s") % {"row": row, "message": message}
    return Fault(field, text, where={"row": row})


def _is_network_user(organisation: Organisation) -> bool:
    return organisation.kind == Kind.NETWORK_USER and organisation.is_admitted


@transaction.atomic
def release_won(*, actor: Membership, limit: FinancialLimit, references: Collection[str]) -> None:
    """Release locks of successful bids (Art. 8.2.2.iv)."""
    actor.require(Permission.SET_LIMITS)
    if not references:
        raise Invalid.at("references", _("Choose the locks to release."), code="required")
    lock_accounts(limit.organisation_id)
    found = Lock.objects.filter(limit=limit, limit__operator=actor.organisation)
    locks = list(found.filter(reference__in=references).select_related("limit").order_by("pk"))
    if missing := set(references) - {lock.reference for lock in locks}:
        raise Conflict(_("Nothing is locked for %s.") % min(missing), code="not_locked")
    trail = Trail([limit.pk])
    for lock in locks:
        if lock.status != Lock.Status.WON:
            message = _("%s is still under way, so its lock stays (RBP Art. 8.2.2.iv).")
            raise Conflict(message % lock.reference, code="under_way")
        trail.move(lock, ZERO, Step.Kind.RELEASED, by=actor.user)
    trail.save()
    audit.record(actor, "limit.released", str(limit), details={"references": sorted(references)})


@transaction.atomic
def set_multipliers(*, actor: Membership, values: Mapping[str, Decimal]) -> None:
    """By product. They apply to auctions that open from now on (Art. 8.2.2.ii)."""
    actor.require(Permission.SET_LIMITS)
    message = _("A multiplier is from 0 to %d, with at most four decimals.") % MAX_MULTIPLIER
    refuse_faults(
        [Fault(name, _("There is no such product.")) for name in values if name not in Product]
        + [
            Fault(name, message)
            for name, value in values.items()
            if not (value.is_finite() and 0 <= value <= MAX_MULTIPLIER and value == round(value, 4))
        ]
    )
    operator, now = actor.organisation, time.now()
    changed = {
        name: value
        for name, value in values.items()
        if [value] != ceilings.multipliers([operator.pk], name)
    }
    Multiplier.objects.bulk_create(
        Multiplier(operator=operator, product=name, value=value, set_at=now)
        for name, value in changed.items()
    )
    if changed:
        audit.record(actor, "limit.multipliers_set", operator.name, details=changed)


@transaction.atomic
def set_capacity_limit(
    *,
    actor: Membership,
    place_key: str,
    quantity: int,
    auction_code: str = "",
    organisation: Organisation | None = None,
) -> CapacityLimit:
    """For each auction at a place or for one, and for each user or for one (Art. 8.2.3)."""
    place = _own_place(actor, place_key, quantity)
    if auction_code:
        auction = Auction.objects.filter(code=auction_code).first()
        is_on_route = auction and auction.is_gas and place in auction.gas.points
        if auction is None or not (is_on_route or auction.place == place):
            raise Invalid.at("auction", _("This point has no auction with that code."))
    if organisation and not _is_network_user(organisation):
        message = _("%s is not a network user of the platform.")
        raise Invalid.at("organisation", message % organisation)
    limit, _created = CapacityLimit.objects.update_or_create(
        operator=actor.organisation,
        place_key=place_key,
        auction_code=auction_code,
        organisation=organisation,
        defaults={"quantity": quantity, "set_at": time.now()},
    )
    details = {"quantity": quantity, "auction": auction_code, "user": str(organisation or "")}
    audit.record(actor, "limit.capacity_set", str(place), details=details)
    return limit


@transaction.atomic
def set_unbundled_limit(
    *, actor: Membership, place_key: str, gas_year: int, quantity: int
) -> UnbundledLimit:
    """Art. 13.xxvi. `gas_year` is the year in which it starts."""
    place = _own_place(actor, place_key, quantity)
    if not 2000 <= gas_year <= 2200:
        raise Invalid.at("gas_year", _("Give the year in which the gas year starts, such as 2027."))
    limit, _created = UnbundledLimit.objects.update_or_create(
        operator=actor.organisation,
        place_key=place_key,
        gas_year=gas_year,
        defaults={"quantity": quantity, "set_at": time.now()},
    )
    details = {"quantity": quantity, "gas_year": limit.year_label}
    audit.record(actor, "limit.unbundled_set", str(place), details=details)
    return limit


@transaction.atomic
def lift(*, actor: Membership, limit: CapacityLimit | UnbundledLimit) -> None:
    """Do away with a capacity limit or an unbundled limit."""
    actor.require(Permission.SET_LIMITS)
    own = type(limit).objects.filter(pk=limit.pk, operator=actor.organisation)
    if not own.delete()[0]:
        raise Conflict(_("You have no such limit."), code="no_limit")
    audit.record(actor, "limit.lifted", str(limit))


def _own_place(actor: Membership, place_key: str, quantity: int) -> places.Place:
    actor.require(Permission.SET_LIMITS)
    place = places.by_key(place_key)
    is_point = place_key.startswith(ceilings.POINTS)
    if not (place and is_point and actor.organisation_id in places.operator_ids(place)):
        raise Invalid.at("point", _("Choose a gas point that you operate."))
    if not 0 <= quantity <= MAX_QUANTITY:
        raise Invalid.at("quantity", _("Enter a whole number from zero to one trillion."))
    return place
