"""The first bidder's log: results and rights that it was sent, and a schedule that was refused."""

from auctions.network.models import Border
from auctions.rights.days import BorderDay, day_of
from interchange.entsoe import codes, kinds, parts
from interchange.entsoe.outgoing import layout
from interchange.exchange import operations, xml
from interchange.exchange.models import Channel
from interchange.exchange.xml import field, group
from participants.organisations.models import Organisation
from participants.organisations.queries import platform
from portal import periods
from portal.demo.dataset import Demo


def history(demo: Demo) -> None:
    """The queue has yet to run, so the past auctions' documents follow."""
    wanted = [kinds.ALLOCATION.code, kinds.RIGHTS.code]
    for bidder in demo.bidders[:1]:
        operations.subscribe(actor=bidder, kinds=wanted)
    operations.subscribe(actor=demo.operator, kinds=[kinds.TOTAL.code])


def today(demo: Demo) -> None:
    border = Border.objects.get(market=demo.market, code="IT-CH")
    where = BorderDay(border, day_of(demo.now, demo.market) + periods.DAY)
    for bidder in demo.bidders[:1]:
        body = _schedule(demo, bidder.organisation, where)
        operations.receive(actor=bidder, body=body, channel=Channel.API)


def _schedule(demo: Demo, holder: Organisation, where: BorderDay) -> bytes:
    """It nominates more than the holder has at noon."""
    noon = where.slots[48].start, where.slots[51].end
    return xml.build(
        codes.namespace("2", "schedule", "5.2"),
        "Schedule_MarketDocument",
        field("mRID", f"NOM-{where.border}-{where.day}"),
        field("revisionNumber", 1),
        field("type", "A01"),
        field("process.processType", "A01"),
        field("process.classificationType", "A01"),
        parts.party("sender", holder),
        parts.party("receiver", platform()),
        field("createdDateTime", xml.seconds(demo.now)),
        parts.interval("schedule_Time_Period.timeInterval", *where.bounds),
        parts.eic("domain.mRID", where.border.to_eic),
        group(
            "TimeSeries",
            field("mRID", "NOON"),
            field("version", 1),
            field("businessType", "A03"),
            field("product", codes.ACTIVE_POWER),
            field("objectAggregation", "A04"),
            layout.zones(where.border),
            field("measurement_Unit.name", codes.MEGAWATT),
            group(
                "Period",
                parts.interval("timeInterval", *noon),
                field("resolution", "PT60M"),
                group("Point", field("position", 1), field("quantity", 200)),
            ),
        ),
    )
