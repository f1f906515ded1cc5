"""A buy-back's course on the clock: opening, clearing, booking and the news of each."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.db.transaction import atomic
from django.utils.translation import gettext as _

from auctions.mechanisms import buy_back as mechanism
from auctions.rights.models import Kind
from participants.organisations.models import Organisation
from portal import formats, time
from portal.audit import operations as audit
from portal.notices import operations as notices
from portal.notices.models import Topic
from trading.congestion import queries
from trading.congestion.models import Award, BuyBack
from trading.secondary import capacity
from trading.secondary.booking import Booking, Fee
from trading.secondary.words import unit_price

Status = BuyBack.Status


def audience(buy_back: BuyBack) -> list[int]:
    """Those who can bid, and the other operator of a bundle."""
    others = [pk for pk in buy_back.operator_ids if pk != buy_back.operator_id]
    return [*(buy_back.invited or queries.holders(buy_back)), *others]


def tell(buy_back: BuyBack, ids: Iterable[int], event: str, subject: str, more: str) -> None:
    for organisation in Organisation.objects.filter(pk__in=ids):
        notices.send(
            organisation,
            key=f"{buy_back.number}:{event}",
            topic=Topic.OPERATIONAL,
            subject=subject,
            body=f"{buy_back.summary}\n\n{more}",
            link=buy_back.get_absolute_url(),
        )


def announce(buy_back: BuyBack) -> None:
    more = _("Bidding runs from %(opens)s to %(closes)s, at prices up to %(price)s.") % {
        "opens": formats.when(buy_back.opens_at.replace(microsecond=0)),
        "closes": formats.when(buy_back.closes_at),
        "price": unit_price(buy_back.maximum_price, buy_back.currency, buy_back.unit),
    }
    subject = _("%(operator)s buys capacity back: %(number)s") % {
        "operator": buy_back.operator,
        "number": buy_back,
    }
    tell(buy_back, audience(buy_back), "called", subject, more)


def clear(buy_back: BuyBack) -> list[Award]:
    """From the stored bids. Nothing is saved."""
    bids = queries.standing_bids(buy_back)
    outcomes = mechanism.clear(buy_back.quantity, queries.as_bids(bids)).bids
    return [
        Award(
            buy_back=buy_back,
            organisation_id=bid.organisation_id,
            parties=[bid.organisation_id, buy_back.operator_id],
            offered=bid.quantity,
            sold=outcome.allocated,
            price=buy_back.reserve_price + bid.premium,
            amount=mechanism.amount(outcome, buy_back.reserve_price),
        )
        for bid, outcome in zip(bids, outcomes, strict=True)
    ]


def totals(awards: Sequence[Award]) -> dict[str, Any]:
    return {
        "offered": sum(each.offered for each in awards),
        "bought": sum(each.sold for each in awards),
        "bidders": len(awards),
        "highest_price": max((each.price for each in awards if each.sold), default=None),
        "amount": sum((each.amount for each in awards), Decimal("0.00")),
    }


def booking(buy_back: BuyBack, awards: Iterable[Award]) -> Booking:
    """The contracts and their fees stand: the operator buys the use of the capacity."""
    rows = Booking(buy_back, buy_back.get_absolute_url())
    for award in awards:
        if award.sold:
            run = buy_back.run._replace(quantity=-award.sold)
            rows.move(award.organisation_id, run, Kind.BUY_BACK, award.price)
            fee = Fee(buy_back.operator_id, buy_back.operator.name, award.amount, buy_back.currency)
            rows.charge(award.organisation_id, fee, run, what=_("Buy-back"))
    return rows


def advance() -> None:
    """A duty of the clock. The gates hold even if it is late."""
    now = time.now()
    BuyBack.objects.filter(status=Status.PENDING, opens_at__lte=now).update(status=Status.OPEN)
    for buy_back in queries.buy_backs().filter(status=Status.OPEN, closes_at__lte=now):
        _close(buy_back, now)


@atomic
def _close(buy_back: BuyBack, now: datetime) -> None:
    capacity.lock(buy_back.place_key)
    buy_back.refresh_from_db()
    if buy_back.has_ended:
        return
    awards = Award.objects.bulk_create(clear(buy_back))
    capacity.promises_of(buy_back).delete()
    booking(buy_back, awards).post(now)
    result = totals(awards)
    BuyBack.objects.filter(pk=buy_back.pk).update(status=Status.CLOSED, **result)
    details = {"bought": result["bought"]}
    audit.record(
        None, "buy_back.closed", buy_back.number, organisation=buy_back.operator, details=details
    )
    subject = _("The buy-back %s has closed") % buy_back
    bought = _("%s are bought back.") % buy_back.units(result["bought"])
    tell(buy_back, buy_back.operator_ids, "closed", subject, bought)
    for award in awards:
        tell(buy_back, [award.organisation_id], "closed", subject, outcome(award))


def outcome(award: Award) -> str:
    if not award.sold:
        return _("Your bid was not accepted. Its capacity is free again.")
    buy_back = award.buy_back
    return _("You sold %(units)s back. %(amount)s are credited on the operator's invoice.") % {
        "units": buy_back.units(award.sold),
        "amount": formats.money(award.amount, buy_back.currency),
    }
