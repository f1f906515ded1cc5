"""Facilities, their products, and the auctions that sell them. Articles are the RBP's."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from datetime import date
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _
from django_scopes import scopes_disabled

from auctions.contracts.models import Deal
from auctions.gas import creation, offers, series
from auctions.gas.models import FIGURES, GasAuction, Runtime, Series
from auctions.lifecycle.models import Auction, Status
from auctions.mechanisms.gas_calendar.days import Period, month_period
from auctions.points.models import Point
from auctions.points.operations import require_side
from auctions.storage import queries
from auctions.storage.models import PARTS, UNITS_OF, Facility, OperatorKind, Product, Service, Strip
from participants.organisations.models import Membership, Organisation
from portal import formats, locks
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Conflict, Fault, Forbidden, Invalid, refuse_faults
from portal.notices import operations as notices
from portal.notices.models import Topic
from portal.validation import model_faults, one_line

KINDS: dict[str, str] = {Point.Kind.STORAGE: OperatorKind.SSO, Point.Kind.LNG: OperatorKind.LSO}
MAX_STRIPS = 24


def _take_turn(point: Point) -> None:
    locks.acquire(locks.Space.NUMBERING, locks.id_of(f"facility:{point.pk}"))


@transaction.atomic
def register(*, actor: Membership, point: Point, operator: Organisation) -> Facility:
    """The platform names the point's SSO or LSO. An operator on its other side stays a TSO."""
    actor.require(Permission.MANAGE_MARKETS)
    _take_turn(point)
    if point.kind not in KINDS:
        raise Invalid.at("point", _("Choose a point whose kind is storage or LNG terminal."))
    if Facility.objects.filter(point=point).exists():
        raise Invalid.at("point", _("%s is registered already.") % point.name, code="taken")
    if operator.pk not in point.operator_ids:
        raise Invalid.at("operator", _("%s does not operate this point.") % operator)
    facility = Facility.objects.create(
        point=point, operator=operator, operator_kind=KINDS[point.kind]
    )
    details = {"kind": facility.operator_kind}
    audit.record(actor, "facility.registered", point.code, organisation=operator, details=details)
    notices.send(
        operator,
        key=f"facility:{point.code}",
        topic=Topic.OPERATIONAL,
        subject=_("%s is registered as your facility") % facility,
        body=_("Describe its products, and then put them up for auction."),
        link=facility.get_absolute_url(),
    )
    return facility


def require_operator(actor: Membership, facility: Facility) -> None:
    require_side(actor, facility.point)
    if actor.organisation_id != facility.operator_id:
        raise Forbidden(_("Another operator runs %s.") % facility, code="not_your_facility")


@transaction.atomic
def add_product(*, actor: Membership, facility: Facility, unit: str = "", **terms: Any) -> Product:
    """`terms` are the fields of `Product`. The unit is by default the service's usual one."""
    require_operator(actor, facility)
    _take_turn(facility.point)
    product = Product(facility=facility, **terms)
    product.name = one_line(product.name)
    refuse_faults(model_faults(product, exclude=["facility", "unit"]))
    product.unit = unit or UNITS_OF[product.service][0]
    refuse_faults(list(_product_faults(product)))
    product.save()
    details = {"name": product.name, "service": product.service, "unit": product.unit}
    audit.record(actor, "storage_product.added", facility.point.code, details=details)
    return product


def _product_faults(product: Product) -> Iterator[Fault]:
    facility, service = product.facility, product.service
    # Holdings of an earlier auction with this quality would be taken for the product's.
    sold = GasAuction.objects.filter(auction__point=facility.point, own_quality=product.name)
    if facility.products.filter(name__iexact=product.name).exists() or sold.exists():
        yield Fault("name", _("This name is in use here. Choose another."), "taken")
    if product.name.endswith(" strip"):
        yield Fault("name", _("Names that end in “strip” are kept for strips."))
    if service not in facility.services:
        yield Fault("service", _("Only an LNG terminal sells unloading slots."))
    if product.unit not in UNITS_OF[service]:
        yield Fault("unit", _("This service is sold in: %s.") % ", ".join(UNITS_OF[service]))
    if service == Service.PACKAGE and not product.contents:
        message = _("Say how much injection, withdrawal or working volume a package holds.")
        yield Fault("injection", message, "required")
    for part in product.contents if service in PARTS else ():
        yield Fault(part.service.value, _("Only a package or a slot has contents."), "unused")


def _offered_auction(actor: Membership, facility: Facility, terms: Mapping[str, Any]) -> Auction:
    """An auction with its offer, if `terms` hold any of the offer's figures."""
    figures = {n: terms[n] for n in FIGURES if terms.get(n) not in (None, "")}
    auction = creation.create_auction(
        actor=actor,
        point=facility.point,
        operator=facility.operator,
        **{name: value for name, value in terms.items() if name not in FIGURES},
    )
    try:
        if figures:
            offers.enter_offers(actor=actor, rows=[{"auction": auction.code, **figures}])
    except Invalid as refusal:  # without the code of an auction that will not exist
        prefix = f"{auction.code}: "
        refuse_faults(
            [replace(f, message=f.message.removeprefix(prefix), where={}) for f in refusal.faults]
        )
        raise
    return auction


@transaction.atomic
def auction_product(*, actor: Membership, product: Product, **terms: Any) -> Auction:
    """`terms` are those of `create_auction`, and the figures of the offer.

    The editing deadlines are optional for an SSO or an LSO (Art. 4).
    """
    require_operator(actor, product.facility)
    return _offered_auction(actor, product.facility, terms | product.terms)


@transaction.atomic
def sell_by_calendar(*, actor: Membership, product: Product, **settings: Any) -> Series:
    """Day-ahead or within-day auctions, which the gas calendar creates (Art. 27.ii)."""
    facility = product.facility
    require_operator(actor, facility)
    return series.create_series(
        actor=actor, point=facility.point, operator=facility.operator, **settings | product.terms
    )


def parent_product(actor: Membership, parent: Auction) -> Product:
    """Refuses unless the actor can put strips under this auction."""
    product = queries.product_of(parent) if parent.is_gas else None
    if product is None or not product.flows:
        message = _("Only an auction of injection or withdrawal capacity has strips (Art. 27.iv).")
        raise Conflict(message, code="no_parent")
    require_operator(actor, product.facility)
    if len(queries.months_within(parent.period_start, parent.period_end)) < 2:
        raise Conflict(_("A parent auction covers two gas months or more."), code="no_parent")
    if not (parent.is_closed and queries.won(parent)):
        message = _("Strips follow once %s has closed and allocated capacity.")
        raise Conflict(message % parent, code="not_allocated")
    return product


@transaction.atomic
def add_strips(
    *, actor: Membership, parent: Auction, service: str, months: Collection[date], **terms: Any
) -> list[Strip]:
    """An auction for each month, all with the same times and offer.

    The capacity is by default all that the parent allocated.
    """
    product = parent_product(actor, parent)
    _take_turn(product.facility.point)
    if (part := product.flows.get(service)) is None:
        raise Invalid.at("service", _("Choose one of: %s.") % ", ".join(product.flows))
    periods = _strip_periods(parent, service, months)
    most = queries.won(parent) * part.quantity
    capacity = most if terms.get("capacity") is None else terms["capacity"]
    if capacity > most:
        message = _("The parent auction allocated %s, so a strip cannot offer more.")
        raise Invalid.at("capacity", message % part.times(queries.won(parent)), code="over_parent")
    terms |= {"capacity": capacity, "runtime": Runtime.MONTHLY, "unit": part.unit}
    terms |= {"is_firm": product.is_firm, "own_quality": product.strip_quality(service)}
    made = []
    for period in periods:
        whole = {**terms, "period_start": period.start, "period_end": period.end}
        auction = _offered_auction(actor, product.facility, whole)
        made.append(Strip(auction=auction, parent=parent, product=product, service=service))
    Strip.objects.bulk_create(made)
    codes = [strip.auction.code for strip in made]
    audit.record(actor, "strips.created", parent.code, details={"auctions": codes})
    _tell_winners(made)
    return made


def _strip_periods(parent: Auction, service: str, months: Collection[date]) -> list[Period]:
    periods = sorted({month_period(day) for day in months})
    if not 1 <= len(periods) <= MAX_STRIPS:
        raise Invalid.at("months", _("Choose from 1 to %d months.") % MAX_STRIPS)
    within = queries.months_within(parent.period_start, parent.period_end)
    standing = queries.strips().filter(parent=parent, service=service)
    standing = standing.exclude(auction__status=Status.CANCELLED)
    taken = {strip.auction.period_start: strip for strip in standing}
    faults = []
    for period in periods:
        names = {"month": formats.month(period.start.date()), "strip": taken.get(period.start)}
        if period not in within:
            message = _("%(month)s lies outside the parent auction's period.")
            faults.append(Fault("months", message % names, "outside_parent"))
        elif names["strip"]:
            faults.append(Fault("months", _("%(strip)s sells %(month)s already.") % names, "taken"))
    refuse_faults(faults)
    return periods


@scopes_disabled()
def _tell_winners(made: list[Strip]) -> None:
    first = made[0]
    body = _(
        "Bidding opens on %(opens)s for: %(months)s. What you won in the parent auction lets you "
        "bid for up to %(most)s of %(service)s in each month."
    )
    details = {
        "opens": formats.when(first.auction.opens_at, first.auction.zone),
        "months": ", ".join(strip.auction.period_label for strip in made),
        "service": str(first.get_service_display()).lower(),
    }
    deals = Deal.objects.filter(reference=first.parent.code, quantity__gt=0)
    for deal in deals.select_related("organisation"):
        notices.send(
            deal.organisation,
            key=f"strips:{first.auction.code}",
            topic=Topic.OPERATIONAL,
            subject=_("Monthly strips under %s") % first.parent,
            body=body % {**details, "most": first.part.times(deal.quantity)},
            link=first.parent.get_absolute_url(),
        )
