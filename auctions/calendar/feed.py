"""The calendar as an iCalendar feed (RFC 5545). An event is an auction's bidding period."""

import re
from datetime import UTC, datetime, timedelta
from urllib.parse import urlsplit

import icalendar
from django.conf import settings
from django.urls import reverse
from django.utils.translation import gettext as _

from auctions.calendar.events import Event, between
from auctions.lifecycle.models import QUARTERLY, Horizon
from portal import time

CONTENT_TYPE = "text/calendar; charset=utf-8"
LOOKS_BACK = timedelta(days=7)
LOOKS_AHEAD = timedelta(days=35)
LOOKS_FAR_AHEAD = timedelta(days=400)  # for monthly and yearly products
_CONTROLS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f]")  # which the format's text cannot hold


def write(**where: str) -> bytes:
    now = time.now()
    events = [
        *between(now - LOOKS_BACK, now + LOOKS_AHEAD, **where),
        *between(
            now + LOOKS_AHEAD,
            now + LOOKS_FAR_AHEAD,
            horizon__in=[Horizon.MONTHLY, QUARTERLY, Horizon.YEARLY],
            **where,
        ),
    ]
    calendar = icalendar.Calendar()
    calendar.add("version", "2.0")
    calendar.add("prodid", "-//Tieline//Auction calendar//EN")
    calendar.add("x-wr-calname", _("Tieline auctions"))
    calendar.add("refresh-interval", timedelta(hours=1), parameters={"VALUE": "DURATION"})
    for event in events:
        calendar.add_component(_event(event, now))
    return bytes(calendar.to_ical())


def _event(event: Event, now: datetime) -> icalendar.Event:
    auction = event.auction
    details = [str(event.point or event.place.direction), _("Delivery: %s") % event.period_label]
    status, sequence, link = "TENTATIVE", 0, reverse("calendar")
    if auction:
        status, link = "CONFIRMED", auction.get_absolute_url()
        sequence = 1 + auction.specification_version + auction.is_cancelled
        details += [auction.code, _("Offered: %s") % auction.offered_label]
        if auction.is_cancelled:
            status = "CANCELLED"
            details.append(_("Cancelled: %s") % auction.cancellation_reason)
    properties = {
        "uid": f"{event.uid}@{urlsplit(settings.TIELINE_URL).hostname}",
        "dtstamp": now.astimezone(UTC),
        "dtstart": event.times.opens_at.astimezone(UTC),
        "dtend": event.times.closes_at.astimezone(UTC),
        "summary": _("%s auction") % event.name,
        "description": _CONTROLS.sub(" ", "\n".join(details)),
        "url": f"{settings.TIELINE_URL}{link}",
        "status": status,
        "sequence": sequence,
        "transp": "TRANSPARENT",
    }
    component = icalendar.Event()
    for name, value in properties.items():
        component.add(name, value)
    return component
