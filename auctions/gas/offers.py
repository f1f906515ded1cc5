"""Operators' offers: who may edit what in each status (RBP Art. 9.2.1–9.2.3)."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from auctions.gas import matching
from auctions.gas.models import CLOCKS, FIGURES, MAX_QUANTITY, Figures, GasAuction, Mechanism, Offer
from auctions.lifecycle import transitions
from auctions.lifecycle.models import Auction, Status
from auctions.mechanisms import tariffs
from auctions.mechanisms.exact import plain
from participants.organisations.models import Membership
from portal import formats, locks, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Fault, Invalid, refuse_faults
from portal.markets.models import Market
from portal.rates import queries as rates

MAX_AT_ONCE = 1000
MAX_NOTES = 2000
MAX_PRICE = Decimal(10**9)
PRICES = ("reserve_price", "large_step", "small_step", "minimum_price", "premium_basis")
EDITABLE_WHEN_SET = ("capacity", "reserve_price", "large_step", "small_step")

Row = Mapping[str, Any]
"""`auction` (an `Offer.key`), any of `FIGURES`, and optionally the `version` last seen."""


def label(name: str) -> str:
    return str(Offer._meta.get_field(name).verbose_name)  # type: ignore[union-attr]


def trimmed(value: Any) -> Any:
    """A stored decimal without its trailing zeros."""
    return Decimal(plain(value)) if isinstance(value, Decimal) else value


def applicable(mechanism: str, premium_kind: str) -> list[str]:
    """The figures that mean something in such an auction."""
    applies = {
        "large_step": mechanism in CLOCKS,
        "small_step": mechanism == Mechanism.ASCENDING_CLOCK,
        "minimum_price": mechanism == Mechanism.COMBINED_CLOCK,
        "premium_basis": premium_kind == "percent" and mechanism != Mechanism.PRO_RATA,
    }
    return [name for name in FIGURES if applies.get(name, True)]


def editable(auction: Auction, now: datetime) -> list[str]:
    """The figures that an operator may change now. Deadlines hold even if the clock is late."""
    gas = auction.gas
    names = applicable(auction.mechanism, gas.premium_kind)
    if auction.status not in (Status.SETTING, Status.SET) or now >= gas.second_deadline:
        return []
    if gas.remainder_of and not gas.remainder_of.is_cancelled:
        return []
    if auction.status == Status.SETTING and now < gas.first_deadline:
        return names
    return [name for name in names if name in EDITABLE_WHEN_SET]


def figure_faults(figures: Figures, mechanism: str, premium_kind: str) -> list[Fault]:
    """An offer above zero is complete and sound."""
    if faults := list(_range_faults(figures, applicable(mechanism, premium_kind))):
        return faults
    needed = ["reserve_price", *(n for n in applicable(mechanism, "") if n in PRICES[1:4])]
    if figures.capacity:
        faults += [
            Fault(name, _("%s is missing.") % label(name), "required")
            for name in needed
            if getattr(figures, name) is None
        ]
    try:
        if figures.large_step is not None:
            small = figures.large_step if figures.small_step is None else figures.small_step
            tariffs.check_steps(figures.large_step, small)
        if figures.bid_limit is not None:
            tariffs.bid_limit(0, figures.bid_limit)
    except Invalid as refusal:
        faults += refusal.faults
    if figures.reserve_price is not None and (figures.minimum_price or 0) > figures.reserve_price:
        faults.append(Fault("minimum_price", _("The minimum price exceeds the reserve price.")))
    return faults


def _range_faults(figures: Figures, names: list[str]) -> Iterator[Fault]:
    for name, value in figures.figures.items():
        if value is None or value == "":
            continue
        if name not in names:
            yield Fault(name, _("%s does not apply here: leave it empty.") % label(name), "unused")
        elif name == "notes":
            if len(value) > MAX_NOTES or "\0" in value:
                yield Fault(name, _("Notes are text of at most %d characters.") % MAX_NOTES)
        elif name == "capacity":
            if not 0 <= value <= MAX_QUANTITY:
                yield Fault(name, _("Offer from 0 to %s units.") % formats.number(MAX_QUANTITY))
        elif not (value.is_finite() and 0 <= value < MAX_PRICE and tariffs.is_tariff(value)):
            message = _("%s must be zero or more, below a billion, with at most ten decimals.")
            yield Fault(name, message % label(name))


@transaction.atomic
def enter_offers(*, actor: Membership, rows: Sequence[Row]) -> list[Offer]:
    """Save all of the rows, or none, and return the offers that changed.

    A figure that a row leaves out stays as it is. A fault's `index` is its row's.
    """
    actor.require(Permission.SELL)
    actor.organisation.require_approved()
    if not 1 <= len(rows) <= MAX_AT_ONCE:
        raise Invalid.at("offers", _("Send from 1 to %d offers at once.") % MAX_AT_ONCE)
    codes = [row["auction"].partition("/")[0] for row in rows]
    own = Offer.objects.filter(operator=actor.organisation, auction__code__in=codes)
    ids = list(own.values_list("auction", flat=True))
    remainders = Auction.objects.filter(gas__remainder_of__in=ids).values_list("pk", flat=True)
    locks.acquire(locks.Space.AUCTION, *ids, *remainders)
    related = own.select_related("auction__gas__remainder_of", "auction__market", "auction__point")
    offers, now = {offer.key: offer for offer in related}, time.now()
    faults: list[Fault] = []
    changed: list[tuple[Offer, dict[str, Any]]] = []
    seen: set[str] = set()
    for index, row in enumerate(rows):
        code = row["auction"]
        if code in seen:
            found = [Fault("auction", _("It is listed twice."), "duplicate")]
        elif offer := offers.get(code):
            changes = {n: row[n] for n in FIGURES if n in row and row[n] != getattr(offer, n)}
            found = _apply(offer, changes, row.get("version"), now) if changes else []
            changed += [(offer, changes)] if changes else []
        else:
            found = [Fault("auction", _("You sell in no gas auction with this code."), "unknown")]
        seen.add(code)
        where = {"index": index, "auction": code}
        faults += [replace(f, message=f"{code}: {f.message}", where=where) for f in found]
    refuse_faults(faults)
    Offer.objects.bulk_update([offer for offer, _changes in changed], [*FIGURES, "version"], 100)
    for offer, changes in changed:
        details = {name: "" if value is None else str(value) for name, value in changes.items()}
        audit.record(actor, "gas_offer.entered", offer.key, details=details, at=now)
    # Art. 9.2.2: a change is published at once.
    published = dict.fromkeys(
        o.auction for o, _changes in changed if o.auction.status == Status.SET
    )
    transitions.enter({auction: matching.publish(auction, now) for auction in published}, now)
    return [offer for offer, _changes in changed]


def _apply(offer: Offer, changes: Row, version: int | None, now: datetime) -> list[Fault]:
    auction, gas = offer.auction, offer.auction.gas
    if not (open_to_edit := editable(auction, now)):
        return [Fault("auction", why_locked(auction), "not_editable")]
    if version not in (None, offer.version):
        message = _("A colleague has changed this offer meanwhile. Check it, and save again.")
        return [Fault("auction", message, "outdated")]
    for name, value in changes.items():
        setattr(offer, name, value)
    offer.version += 1
    names = applicable(auction.mechanism, gas.premium_kind)
    fixed = _("%s is fixed since the first editing deadline (Art. 9.2.2).")
    return [
        *(Fault(n, fixed % label(n), "fixed") for n in changes if n in {*names} - {*open_to_edit}),
        *figure_faults(offer, auction.mechanism, gas.premium_kind),
        *(_currency_faults(gas)),
    ]


def _currency_faults(gas: GasAuction) -> list[Fault]:
    if not gas.is_bundled:
        return []
    return rate_faults([offer.currency for offer in gas.offers], gas.auction.market)


def rate_faults(currencies: Sequence[str], market: Market) -> list[Fault]:
    """A bundle in several currencies is priced in its market's."""
    if len(set(currencies)) < 2:
        return []
    currencies = [*currencies, market.currency]
    missing = {*currencies} - {"EUR", *rates.latest(currencies, time.now().date())}
    message = _("There is no exchange rate for %s. Ask the platform to import the ECB's rates.")
    return [Fault("reserve_price", message % currency, "no_rate") for currency in sorted(missing)]


def why_locked(auction: Auction) -> str:
    gas = auction.gas
    if auction.is_cancelled:
        return _("The auction is cancelled.")
    if auction.status == Status.SET and gas.remainder_of:
        return _("It offers what is left of %s. Change your offer there.") % gas.remainder_of
    deadline = formats.when(gas.second_deadline, auction.zone)
    return _("Nothing can be edited after the second deadline, %s (Art. 9.2.3).") % deadline
