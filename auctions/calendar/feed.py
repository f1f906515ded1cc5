"""The calendar as an iCalendar feed (RFC 5545). An event is an auction's bidding period."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from urllib.parse import urlsplit

from django.conf import settings
from django.urls import reverse
from django.utils.translation import gettext as _

from auctions.calendar import queries
from auctions.lifecycle.models import QUARTERLY, Horizon
from portal import time

CONTENT_TYPE = "text/calendar; charset=utf-8"
LOOKS_BACK = timedelta(days=7)
LOOKS_AHEAD = timedelta(days=35)
LOOKS_FAR_AHEAD = timedelta(days=400)  # for monthly and yearly products
_LINE_OCTETS = 75


def write(**where: str) -> bytes:
    now = time.now()
    events = [
        *queries.events(now - LOOKS_BACK, now + LOOKS_AHEAD, **where),
        *queries.events(
            now + LOOKS_AHEAD,
            now + LOOKS_FAR_AHEAD,
            horizon__in=[Horizon.MONTHLY, QUARTERLY, Horizon.YEARLY],
            **where,
        ),
    ]
    lines = [
        "BEGIN:VCALENDAR",
        "VERSION:2.0",
        "PRODID:-//Tieline//Auction calendar//EN",
        f"X-WR-CALNAME:{_text(_('Tieline auctions'))}",
        "REFRESH-INTERVAL;VALUE=DURATION:PT1H",
        *(line for event in events for line in _event(event, now)),
        "END:VCALENDAR",
    ]
    return "".join(f"{_folded(line)}\r\n" for line in lines).encode()


def _event(event: queries.Event, now: datetime) -> Iterator[str]:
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
    description = _text("\n".join(details))
    yield "BEGIN:VEVENT"
    yield f"UID:{event.uid}@{urlsplit(settings.TIELINE_URL).hostname}"
    yield f"DTSTAMP:{_instant(now)}"
    yield f"DTSTART:{_instant(event.times.opens_at)}"
    yield f"DTEND:{_instant(event.times.closes_at)}"
    yield f"SUMMARY:{_text(_('%s auction') % event.name)}"
    yield f"DESCRIPTION:{description}"
    yield f"URL:{settings.TIELINE_URL}{link}"
    yield f"STATUS:{status}"
    yield f"SEQUENCE:{sequence}"
    yield "TRANSP:TRANSPARENT"
    yield "END:VEVENT"


def _instant(instant: datetime) -> str:
    return f"{instant.astimezone(UTC):%Y%m%dT%H%M%SZ}"


def _text(text: str) -> str:
    escaped = "\\n".join(re.sub(r"[\\;,]", r"\\\g<0>", text).splitlines())
    return re.sub(r"[\x00-\x1f\x7f]", " ", escaped)


def _folded(line: str) -> str:
    """Long lines continue after a space, and break between characters only."""
    if len(line.encode()) <= _LINE_OCTETS:
        return line
    parts, used = [], 0
    for character in line:
        size = len(character.encode())
        if used + size > _LINE_OCTETS:
            parts.append("\r\n ")
            used = 1
        parts.append(character)
        used += size
    return "".join(parts)
