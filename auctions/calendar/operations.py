import logging
from datetime import date, datetime, timedelta
from itertools import takewhile
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from auctions.calendar import queries, timetable
from auctions.calendar.models import Edition, Product
from auctions.lifecycle.models import Auction, Specification, Status
from auctions.lifecycle.offers import capacity
from auctions.lifecycle.offers import operations as offers
from auctions.lifecycle.operations import schedule
from auctions.lifecycle.queries import specifications
from auctions.network.models import Border
from auctions.network.operations import require_seller
from participants.organisations.models import Membership
from portal import formats, locks, time
from portal.audit import operations as audit
from portal.errors import Fault, Invalid, refuse_faults
from portal.health.queries import Coverage
from portal.notices import operations as notices
from portal.notices.models import Topic
from portal.validation import model_faults

logger = logging.getLogger(__name__)

SETTINGS = [
    f.name for f in Product._meta.concrete_fields if f.name not in ("id", "border", "seller")
]
# Auctions and default bids know their product by these.
FIXED_SETTINGS = ("code", "horizon", "is_base")
STANDING = ("standing_offer", "standing_ntc", "standing_limit")


@transaction.atomic
def create_product(*, actor: Membership, border: Border, **settings: Any) -> Product:
    """Add a recurring product, and create its first auctions."""
    require_seller(actor, border)
    day_start = border.market.day_start
    settings = {"delivery_from": day_start, "delivery_until": day_start, **settings}
    product = Product(border=border, seller=actor.organisation, **settings)
    product.code = product.code.strip().upper()
    _lock(product)
    refuse_faults(model_faults(product))
    product.save()
    audit.record(actor, "product.created", str(product), details=settings)
    _create_due(product)
    return product


@transaction.atomic
def change_product(*, actor: Membership, product: Product, **settings: Any) -> Product:
    """Auctions that exist keep their times. Those not yet open take new standing figures."""
    require_seller(actor, product.border)
    _lock(product)
    product.refresh_from_db()
    changes = {name: value for name, value in settings.items() if getattr(product, name) != value}
    message = _("This is fixed once the product exists.")
    refuse_faults([Fault(name, message, "fixed") for name in changes if name in FIXED_SETTINGS])
    for name, value in changes.items():
        setattr(product, name, value)
    product.seller = actor.organisation
    refuse_faults(model_faults(product))
    product.save()
    audit.record(actor, "product.changed", str(product), details=changes)
    _create_due(product)
    if changes.keys() & STANDING:
        _restate_offers(product, actor)
    return product


def fill_calendar() -> None:
    """Create the auctions that have come within their products' reach. A duty of the clock."""
    now = time.now()
    for product in queries.running():
        try:
            if _missing(product, now):
                with transaction.atomic():
                    _lock(product)
                    product.refresh_from_db()
                    _create_due(product)
        except Exception:  # one product must not hold up the others
            logger.exception(
                "The auctions of %s were not created, and will be tried again", product
            )


def _lock(product: Product) -> None:
    locks.acquire(locks.Space.REQUEST, locks.id_of(f"products:{product.border_id}"))


def coverage() -> Coverage:
    now, products = time.now(), list(queries.running())
    expected = sum(len(_due(product, now)) for product in products)
    return Coverage(expected, expected - sum(len(_missing(product, now)) for product in products))


def _due(product: Product, now: datetime) -> dict[date, timetable.Occurrence]:
    """Those for which it is too late to give notice are left out."""
    notice = timedelta(minutes=product.border.market.notice_minutes)
    reach = now + timedelta(days=product.days_ahead)
    coming = timetable.occurrences(product, closing_after=now + notice)
    return {each.first_date: each for each in takewhile(lambda o: o.opens_at <= reach, coming)}


def _missing(product: Product, now: datetime) -> list[timetable.Occurrence]:
    due = _due(product, now)
    made = Edition.objects.filter(product=product, first_date__in=due)
    dates = set(made.values_list("first_date", flat=True))
    return [each for day, each in due.items() if day not in dates]


def _create_due(product: Product) -> None:
    for occurrence in _missing(product, time.now()) if product.is_active else ():
        try:
            auction = schedule(
                actor=None,
                seller=product.seller,
                border=product.border,
                offered=None,
                horizon=product.horizon,
                product=product.code,
                is_base=product.is_base,
                period_start=occurrence.period_start,
                period_end=occurrence.period_end,
                opens_at=occurrence.opens_at,
                closes_at=occurrence.closes_at,
            )
        except Invalid as refusal:  # such as a gate in the hour that the clocks skip
            _report(product, occurrence, refusal)
            continue
        Edition.objects.create(product=product, first_date=occurrence.first_date, auction=auction)
        _offer_standing(product, auction)


def _report(product: Product, occurrence: timetable.Occurrence, refusal: Invalid) -> None:
    names = {"product": product, "day": formats.day(occurrence.first_date)}
    notices.send(
        product.seller,
        key=f"no-auction:{product.pk}:{occurrence.first_date}",
        topic=Topic.OPERATIONAL,
        subject=_("%(product)s has no auction for %(day)s") % names,
        body=_("%s Change the product, or create this auction by hand.") % refusal.message,
        link=product.get_absolute_url(),
    )


def _offer_standing(product: Product, auction: Auction, actor: Membership | None = None) -> None:
    offered, ntc, limit = ([] if (mw := getattr(product, n)) is None else [mw] for n in STANDING)
    if offered or ntc:
        figures = capacity.Figures(offered=offered, ntc=ntc, security_limit=limit)
        specification = capacity.draft(auction, figures, time.now())
        specification.source = Specification.Source.STANDING
        offers.publish(specification, actor=actor)


def _restate_offers(product: Product, actor: Membership) -> None:
    """An offer that the operator gave for one auction stays."""
    waiting = queries.auctions_of(product).filter(status__in=[Status.SETTING, Status.SET])
    locks.acquire(locks.Space.AUCTION, *waiting.values_list("pk", flat=True))
    for auction in waiting:
        current = specifications(auction).first()
        is_standing = current is None or current.source == Specification.Source.STANDING
        if is_standing and auction.takes_offer(time.now()):
            _offer_standing(product, auction, actor)
