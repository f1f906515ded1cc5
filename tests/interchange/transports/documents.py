from interchange.exchange import operations, xml
from interchange.exchange.documents import Document
from interchange.exchange.xml import field, group

BID = "urn:iec62325.351:tc57wg16:451-3:biddocument:7:1"


def bid_document(world, actor, auction, *, name="BID-1", price="12.34"):
    """25 MW in the auction's one slot."""

    def eic(element, code):
        return field(element, code, codingScheme="A01")

    period = field("start", xml.minutes(auction.period_start))
    period = [period, field("end", xml.minutes(auction.period_end))]
    point = group(
        "Point", field("position", 1), field("quantity", 25), field("price.amount", price)
    )
    return xml.build(
        BID,
        "Bid_MarketDocument",
        [field("mRID", name), field("revisionNumber", 1), field("type", "A24")],
        eic("sender_MarketParticipant.mRID", actor.organisation.eic),
        field("sender_MarketParticipant.marketRole.type", "A29"),
        eic("receiver_MarketParticipant.mRID", world.admin.organisation.eic),
        field("receiver_MarketParticipant.marketRole.type", "A07"),
        field("createdDateTime", xml.seconds(world.clock.now)),
        group("period.timeInterval", period),
        eic("domain.mRID", auction.border.to_eic),
        eic("subject_MarketParticipant.mRID", actor.organisation.eic),
        field("subject_MarketParticipant.marketRole.type", "A29"),
        group(
            "Bid_TimeSeries",
            [field("mRID", "1"), field("auction.mRID", auction.code), field("businessType", "A43")],
            eic("in_Domain.mRID", auction.border.to_eic),
            eic("out_Domain.mRID", auction.border.from_eic),
            field("quantity_Measurement_Unit.name", "MAW"),
            field("currency_Unit.name", "EUR"),
            field("price_Measurement_Unit.name", "MWH"),
            field("divisible", "A01"),
            group("Period", group("timeInterval", period), field("resolution", "PT15M"), point),
        ),
    )


def bids_of(world, actor, auction):
    current = world.api(actor).read(f"auctions/{auction.code}/bids/")
    return current["version"], [(bid["price"], bid["quantity"]) for bid in current["bids"]]


def reason_in(acknowledgement):
    """A01 if it accepts the document, A02 if it refuses it."""
    return xml.parse(acknowledgement).children("Reason")[0].text("code")


def send_result(actor, name="RESULT-1"):
    body = xml.build("urn:tests", "Result", field("type", "A25"), field("mRID", name))
    return operations.send(
        actor.organisation, "entsoe.allocation", Document(name, 1, body), "Your result"
    )
