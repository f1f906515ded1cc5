"""At the first editing deadline, auctions at matched points become competitors (Art. 18.iii)."""

from django.db.models import Q
from django.utils.translation import gettext as _

from auctions.competing import queries
from auctions.competing.models import Competition, Competitor, Matching
from auctions.gas.models import SHORT_RUNTIMES, Arrangement, Mechanism, Runtime, Terms
from auctions.lifecycle.models import Auction, Status
from portal.audit import operations as audit

_OPEN_TO_NEWCOMERS = (Status.SETTING, Status.SET, Status.PENDING, Status.ACTIVE)


def misfit(matching: Matching, mechanism: str, terms: Terms) -> str:
    """Why an auction or a series on these terms cannot compete, or nothing."""
    allowed = [Mechanism.ASCENDING_CLOCK, Mechanism.UNIFORM_PRICE]
    if terms.runtime != Runtime.FREE:
        allowed = [allowed[terms.runtime in SHORT_RUNTIMES]]
    if mechanism not in allowed:
        names = " / ".join(str(each.label) for each in allowed)
        return _("Its mechanism must be: %s (RBP Art. 18.iv).") % names
    if terms.unit != matching.unit:
        return _("The shared capacity is in %s, and it is not.") % matching.unit
    if terms.premium_kind != Terms.PremiumKind.ABSOLUTE:
        return _("Premiums must be amounts, not per cent.")
    return ""


def join(auction: Auction) -> str:
    """One that cannot compete is not held, since it could sell the shared capacity twice."""
    gas = auction.gas
    if auction.status != Status.SETTING or auction.is_practice:
        return ""
    if (gas.arrangement and not gas.is_route) or (matching := _matching_of(auction)) is None:
        return ""
    obstacle = misfit(matching, auction.mechanism, gas)
    if gas.is_route:
        obstacle = _("A route is sold as a whole.")
    if not obstacle:
        competition, _created = Competition.objects.select_for_update().get_or_create(
            matching=matching,
            period_start=auction.period_start,
            period_end=auction.period_end,
            opens_at=auction.opens_at,
            defaults={"shared": matching.shared},
        )
        obstacle = _difference(auction, competition)
    if obstacle:
        return _("It shares capacity in “%(name)s”, but cannot compete for it. %(why)s") % {
            "name": matching,
            "why": obstacle,
        }
    Competitor.objects.create(auction=auction, competition=competition)
    gas.arrangement, gas.caption = Arrangement.COMPETING, _("Competing")
    gas.save(update_fields=["arrangement", "caption"])
    details = {"competition": competition.pk, "shared": competition.shared}
    audit.record(
        None, "competition.joined", auction.code, organisation=matching.operator, details=details
    )
    return ""


def _matching_of(auction: Auction) -> Matching | None:
    gas = auction.gas
    found = Matching.objects.filter(operator__in=gas.operators)
    if gas.remainder_of_id:  # it follows its bundle, even if the matching has stopped meanwhile
        bundle = Competitor.objects.filter(auction=gas.remainder_of_id)
        if followed := found.filter(pk__in=bundle.values("competition__matching")).first():
            return followed
    sides = (Q(operator=o.operator_id, points=o.point_id or auction.point_id) for o in gas.offers)
    product = {"runtime": gas.runtime, "is_firm": gas.is_firm}
    return Matching.objects.filter(Q(*sides, _connector=Q.OR), is_active=True, **product).first()


def _difference(auction: Auction, competition: Competition) -> str:
    other = queries.auctions_of(competition).exclude(status=Status.CANCELLED).first()
    if other is None:
        return ""
    if (other.mechanism, other.gas.currency) != (auction.mechanism, auction.gas.currency):
        return _("Its mechanism or its currency differs from that of %s.") % other
    if other.status not in _OPEN_TO_NEWCOMERS or _timetable(other) != _timetable(auction):
        return _("Its market or its timetable differs from that of %s.") % other
    return ""


def _timetable(auction: Auction) -> tuple[object, ...]:
    gas = auction.gas
    rounds = gas.timing if gas.is_clock else None
    return auction.market_id, auction.opens_at, auction.closes_at, gas.void_at, rounds
