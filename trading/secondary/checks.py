"""What trades, surrenders and buy-backs all ask of their terms and of those who take part."""

from collections.abc import Collection, Iterator
from datetime import UTC, datetime
from decimal import Decimal

from django.utils.translation import gettext as _

from auctions.contracts.models import Deal
from auctions.gas.models import MAX_QUANTITY
from auctions.gas.offers import MAX_PRICE
from auctions.mechanisms import tariffs
from auctions.mechanisms.gas_calendar.days import day_period, gas_day
from auctions.validation import queries as validation
from participants.agreements.queries import require_in_force
from participants.organisations.models import Organisation
from participants.terms.operations import require_accepted
from portal import formats
from portal.errors import Fault, Forbidden, Invalid
from trading.secondary.models import Block


def starts_a_gas_day(instant: datetime) -> bool:
    return day_period(gas_day(instant)).start == instant.astimezone(UTC)


def quantity_faults(quantity: int) -> Iterator[Fault]:
    if not 1 <= quantity <= MAX_QUANTITY:
        message = _("Give a quantity from 1 to %s.") % formats.number(MAX_QUANTITY)
        yield Fault("quantity", message, "out_of_range")


def block_faults(block: Block) -> Iterator[Fault]:
    """From a whole hour that is yet to come, to the end of a gas day (Art. 15.viii.e)."""
    yield from quantity_faults(block.quantity)
    start = block.start.astimezone(UTC)
    if start.minute or start.second or start.microsecond:
        yield Fault("start", _("The period starts on a whole hour."))
    elif start <= block.created_at:
        yield Fault("start", _("The period has already started. Choose a later start."), "past")
    if not starts_a_gas_day(block.end):
        yield Fault("end", _("The period ends with a gas day, at 06:00 Central European time."))
    elif block.end <= block.start:
        yield Fault("end", _("The period must end after it starts."))
    sold = Deal.objects.filter(place_key=block.place_key, grade=block.grade, quantity__gt=0)
    if not sold.exists():
        message = _("No capacity of this quality, unit and bundling has been sold at %s.")
        yield Fault("point", message % block.point, "unknown")


def price_faults(**prices: Decimal | None) -> Iterator[Fault]:
    for name, price in prices.items():
        if price is not None and not (
            price.is_finite() and 0 <= price < MAX_PRICE and tariffs.is_tariff(price)
        ):
            message = _("A price is zero or more, below a billion, with at most ten decimals.")
            yield Fault(name, message, "out_of_range")


def require_entitled(organisation: Organisation, block: Block, transaction: str = "") -> None:
    """RBP Art. 8.1 and 15.v. With a `transaction`, the operators' terms must be accepted too."""
    organisation.require_approved()
    require_in_force(organisation, block.point.market, block.point)
    lacking = validation.lacking(organisation, block.point)
    if names := [each.name for each in lacking if each.pk in block.operator_ids]:
        message = _("%(name)s is not validated at %(point)s by %(operators)s (RBP Art. 8.1).")
        details = {"name": organisation, "point": block.point, "operators": ", ".join(names)}
        raise Forbidden(message % details, code="not_validated")
    if transaction:
        require_accepted(organisation, operators=block.operator_ids, transaction=transaction)


def groups(organisation: Organisation, block: Block, named: Collection[str]) -> list[str]:
    """Its balancing group at each operator, or "" where it has none. An only one needs no name."""
    chosen = []
    for operator in block.operators:
        known = [group.code for group in validation.balancing_groups(organisation, operator)]
        matching = [code for code in known if code in named] or known
        if len(matching) > 1:
            message = _("Name one of your balancing groups at %(operator)s: %(codes)s.")
            details = {"operator": operator, "codes": ", ".join(known)}
            raise Invalid.at("balancing_groups", message % details, code="required")
        chosen.append(matching[0] if matching else "")
    if unknown := sorted(set(named) - set(chosen)):
        message = _("“%s” is no balancing group of yours at these operators.") % unknown[0]
        raise Invalid.at("balancing_groups", message, code="unknown")
    return chosen
