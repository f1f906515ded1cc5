from datetime import date
from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext as _

from auctions.mechanisms.gas_calendar.days import local
from portal import formats, locks, periods, time
from portal.access import Actor, Permission
from portal.audit import operations as audit
from portal.errors import Invalid
from portal.markets.models import Market
from portal.notices import operations as notices
from portal.validation import one_line, required_text, save_valid
from trading.balancing import days
from trading.balancing.access import require_operator
from trading.balancing.models import Area, Entity, PriceLimit, Status, Timetable
from trading.mechanisms import balancing as rules


@transaction.atomic
def create_area(
    *,
    actor: Actor,
    market: Market,
    code: str,
    name: str,
    zone_eic: str = "",
    period_minutes: int = 30,
    gate_minutes: int = 60,
) -> Area:
    actor.require(Permission.SELL)
    actor.organisation.require_approved()
    if market.currency != "EUR":
        raise Invalid.at("market", _("Choose a market in EUR: offers are priced so (Art. 12.2.1)."))
    locks.acquire(locks.Space.NUMBERING, locks.id_of("balancing-areas"))
    area = Area(market=market, operator=actor.organisation, code=code, name=one_line(name))
    save_valid(area, {"zone_eic": zone_eic.upper()})
    timetable = {"period_minutes": period_minutes, "gate_minutes": gate_minutes}
    save_valid(Timetable(area=area), timetable)
    details = {"market": market.code, **timetable}
    audit.record(actor, "balancing_area.created", area.code, details=details)
    return area


def next_timetable_day(area: Area) -> date:
    """The first day that takes no offers yet. So no gate moves under an offer, or opens again."""
    return days.last_open_day(area, time.now()) + periods.DAY


@transaction.atomic
def change_timetable(
    *, actor: Actor, area: Area, period_minutes: int, gate_minutes: int
) -> Timetable:
    require_operator(actor, area)
    days.lock_area(area)
    timetable = Timetable(area=area, applies_from=(day := next_timetable_day(area)))
    changes = {"period_minutes": period_minutes, "gate_minutes": gate_minutes}
    save_valid(timetable, changes)
    details = {"applies_from": day, **changes}
    audit.record(actor, "balancing_area.timetable_changed", area.code, details=details)
    body = _(
        "From %(day)s a dispatch period lasts %(period_minutes)d minutes, and its offers close "
        "%(gate_minutes)d minutes before it starts."
    ) % {"day": formats.day(day), **changes}
    _tell_providers(area, f"timetable:{timetable.pk}", _("New timetable in %s") % area, body)
    return timetable


def awaits_limits(area: Area) -> bool:
    """Whether no limits reach a day that takes offers, so that nobody has offered under any."""
    return not area.limits.filter(applies_from__lte=next_timetable_day(area)).exists()


def earliest_limits_day(area: Area) -> date:
    return rules.earliest_start(local(time.now()).date(), first=awaits_limits(area))


@transaction.atomic
def set_limits(
    *,
    actor: Actor,
    area: Area,
    applies_from: date,
    minimum: Decimal,
    maximum: Decimal,
    decision: str,
) -> PriceLimit:
    """Publish price limits in EUR. They replace any earlier ones for the same day."""
    require_operator(actor, area)
    days.lock_area(area)
    now = time.now()
    terms = rules.PriceLimits(
        rules.cents(minimum, "minimum"), rules.cents(maximum, "maximum"), applies_from
    )
    rules.check_limits(terms, issued_on=local(now).date(), first=awaits_limits(area))
    decision = one_line(required_text(decision, field="decision", limit=200))
    limit = area.limits.create(**terms._asdict(), decision=decision, issued_at=now)
    prices = {"minimum": formats.price(limit.minimum), "maximum": formats.price(limit.maximum)}
    details = {"applies_from": applies_from, "decision": decision, **prices}
    audit.record(actor, "balancing_area.limits_set", area.code, details=details)
    body = _("From %(day)s, prices must lie from %(minimum)s to %(maximum)s EUR/MW (%(decision)s).")
    body %= {"day": formats.day(applies_from), **details}
    _tell_providers(area, f"limits:{limit.pk}", _("New price limits in %s") % area, body)
    return limit


def _tell_providers(area: Area, key: str, subject: str, body: str) -> None:
    entities = Entity.objects.filter(area=area, status__in=[Status.APPLIED, Status.APPROVED])
    link = area.get_absolute_url()
    for provider in {entity.provider for entity in entities.select_related("provider")}:
        notices.send(provider, key=f"balancing-{key}", subject=subject, body=body, link=link)
