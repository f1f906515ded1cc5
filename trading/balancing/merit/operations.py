from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext as _

from portal import time
from portal.access import Actor
from portal.audit import operations as audit
from portal.errors import Fault, Invalid, refuse_faults
from trading.balancing.access import require_operator
from trading.balancing.days import DispatchDay
from trading.balancing.merit import queries
from trading.balancing.models import Area, Entity, Selection
from trading.mechanisms import balancing as rules


def work_out(
    *,
    actor: Actor,
    area: Area,
    day: date,
    period: int,
    product: rules.Product,
    direction: rules.Direction,
    requirement: Decimal,
    scheduled: Mapping[str, Decimal],
) -> Selection:
    """The least-cost selection, for `keep` to store. `scheduled` is MW by entity code.

    Call it outside any transaction: the solver may take seconds, and would hold up offers.
    """
    require_operator(actor, area)
    where = DispatchDay(area, day)
    [(slot, finals)] = queries.final_offers(actor, where, product, direction, period).items()
    needed, levels = rules.tenths(requirement, "requirement"), _levels(area, scheduled)
    offers = [final.offer for final in finals]
    result = rules.select(direction, offers, needed, levels)
    taken = dict(result.accepted)
    blocks = rules.merit_order(direction, offers, levels)
    return Selection(
        organisation=actor.organisation,
        area=area,
        day=day,
        period=period,
        start=slot.start,
        end=slot.end,
        product=product,
        direction=direction,
        requirement=needed,
        shortfall=result.shortfall,
        cost=result.cost,
        entities=[
            {
                "entity": (code := final.offer.entity.name),
                "provider": final.provider,
                "receipt": final.receipt,
                "scheduled": levels[code],
                "level": result.levels[code],
            }
            for final in finals
        ],
        blocks=[[*block, taken.get(block, 0)] for block in blocks],
        made_at=time.now(),
        made_by=actor.user,
    )


@transaction.atomic
def keep(*, actor: Actor, selection: Selection) -> Selection:
    require_operator(actor, selection.area)
    selection.save(force_insert=True)
    details = {"area": selection.area.code, "day": selection.day, "period": selection.period}
    audit.record(actor, "balancing_selection.made", selection.number, details=details)
    return selection


def _levels(area: Area, scheduled: Mapping[str, Decimal]) -> dict[str, int]:
    known = set(Entity.objects.filter(area=area).values_list("code", flat=True))
    levels, faults = {}, []
    for code, level in scheduled.items():
        try:
            if code not in known:
                raise Invalid(_("The area has no entity with this code."))
            levels[code] = rules.tenths(level, "scheduled_level")
        except Invalid as refusal:
            message = f"{code[:30]}: {refusal.message}"
            faults.append(Fault("scheduled", message, where={"entity": code[:30]}))
    refuse_faults(faults)
    return levels
