"""An urgent message that has been updated, and maintenance that is to come."""

from datetime import timedelta

from portal import time
from portal.demo.dataset import Demo
from portal.messages import outages
from portal.messages.models import EventType, Kind

HOUR = timedelta(hours=1)


def today(demo: Demo) -> None:
    hour = demo.now.replace(minute=0, second=0, microsecond=0)
    with time.frozen(hour - 3 * HOUR):
        first = outages.publish(
            actor=demo.operator,
            kind=Kind.URGENT,
            event_type=EventType.TRANSMISSION,
            asset="Summit line, circuit 2",
            start=hour - 4 * HOUR,
            end=hour + 8 * HOUR,
            unavailable=400,
            available=800,
            technical=1200,
            unit="MW",
            reason="An insulator was damaged by ice.",
        )
    remarks = "Wind delays the repair. Allocated capacity is not curtailed."
    outages.revise(
        actor=demo.operator, outage=first.outage, replaces=1, end=hour + 30 * HOUR, remarks=remarks
    )
    start = hour.replace(hour=21) + timedelta(days=20)
    outages.publish(
        actor=demo.admin,
        kind=Kind.MAINTENANCE,
        event_type=EventType.SERVICE,
        is_planned=True,
        asset="The portal and its API",
        start=start,
        end=start + HOUR / 2,
        reason="The database is upgraded.",
        remarks="You cannot sign in or bid during this time.",
    )
