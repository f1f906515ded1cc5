"""What documents in both directions share: parties, reasons, agreements and resolutions."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from auctions.network.models import Border
from interchange.entsoe import codes
from interchange.exchange import xml
from interchange.exchange.xml import Part, field, group
from participants.organisations.models import Organisation
from participants.organisations.roles import Kind
from portal import periods

_ROLES: dict[str, codes.Role] = {
    Kind.PLATFORM: codes.Role.CAPACITY_ALLOCATOR,
    Kind.SYSTEM_OPERATOR: codes.Role.SYSTEM_OPERATOR,
    Kind.NETWORK_USER: codes.Role.CAPACITY_TRADER,
}


def eic(name: str, code: str) -> Part:
    return xml.Element(name, code, {"codingScheme": codes.EIC})


def party(name: str, organisation: Organisation | None) -> Part:
    if organisation is None:
        return None
    return [
        eic(f"{name}_MarketParticipant.mRID", organisation.eic),
        field(f"{name}_MarketParticipant.marketRole.type", _ROLES[organisation.kind]),
    ]


def reason(code: str, text: str = "", *, name: str = "Reason") -> Part:
    return group(name, field("code", code), field("text", text[:512]))


def interval(name: str, start: datetime, end: datetime) -> Part:
    return group(name, field("start", xml.minutes(start)), field("end", xml.minutes(end)))


def agreement_id(holder: Organisation, border: Border) -> str:
    """Rights on a border are pooled, so a holder has one agreement for each border."""
    return f"{holder.eic}_{border.code}_{border.pk}"


def resolution_of(start: datetime, end: datetime, zone: ZoneInfo) -> str:
    """The resolution of one step from `start` to `end`: a day, a month, a year, or minutes."""
    first, last = start.astimezone(zone), end.astimezone(zone)
    if first.time() == last.time():
        day, month = first.date(), periods.month_of(first.date())
        if last.date() == day + periods.DAY:
            return "P1D"
        if (day, last.date()) == (month, periods.next_month(month)):
            return "P1M"
        if (last.year, last.month, last.day) == (day.year + 1, day.month, day.day):
            return "P1Y"
    return f"PT{(end - start) // timedelta(minutes=1)}M"
