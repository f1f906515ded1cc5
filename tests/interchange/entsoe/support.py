"""Documents as a member's system writes them, from text and with none of the product's code."""

import itertools
from datetime import UTC, datetime, timedelta
from functools import cache

from lxml import etree

from participants.organisations.queries import platform
from tests.world import ZONES

CH, IT = ZONES["CH"][1], ZONES["IT"][1]
URN = "urn:iec62325.351:tc57wg16:451-"
MIDNIGHT = datetime(2027, 1, 11, 23, tzinfo=UTC)  # the start of tomorrow
_numbers = itertools.count(1)


class Schemas:
    def __init__(self, folder):
        self.files = {
            etree.parse(path).getroot().get("targetNamespace"): path
            for path in folder.glob("iec*.xsd")
        }
        self.schema = cache(lambda namespace: etree.XMLSchema(file=str(self.files[namespace])))

    def valid(self, body):
        """The document's root, once its official schema has passed it."""
        root = etree.fromstring(body.encode() if isinstance(body, str) else bytes(body))
        self.schema(etree.QName(root).namespace).assertValid(root)
        return root


def texts(root, path):
    return [each.text for each in root.iterfind(path, {None: etree.QName(root).namespace})]


def points(root, *names):
    """By each series' mRID, the named fields of its points."""
    return {
        texts(series, "mRID")[0]: [
            tuple(texts(point, name)[0] for name in names) for point in series.iter("{*}Point")
        ]
        for series in root
        if series.tag.endswith("TimeSeries")
    }


class Ack:
    def __init__(self, root):
        self.root, self.codes = root, texts(root, "Reason/code")
        self.text = " ".join(texts(root, ".//text"))
        self.series = {
            texts(each, "mRID")[0]: texts(each, "Reason/code")[1:]
            for each in root.iterfind("{*}Rejected_TimeSeries")
        }
        self.accepted = self.codes[0] == "A01"
        self.causes = {*self.codes, *itertools.chain(*self.series.values())} - {"A02", "A03"}


class Post:
    """Sends a document by API. Every acknowledgement must be valid."""

    def __init__(self, world, schemas):
        self.api, self.schemas = cache(world.api), schemas

    def __call__(self, actor, body):
        body = body.encode() if isinstance(body, str) else body
        response = self.api(actor).post("/api/v1/messages/", body, "application/xml")
        assert response.status_code == 200, response.content
        return Ack(self.schemas.valid(response.content))

    def accepted(self, actor, body):
        self.schemas.valid(body)
        ack = self(actor, body)
        assert ack.accepted, ack.text
        return ack


def tag(name, value):
    scheme = name.endswith(("Participant.mRID", "omain.mRID", "Resource.mRID"))
    attribute = ' codingScheme="A01"' if scheme else ""
    return "" if value is None else f"<{name}{attribute}>{value}</{name}>\n"


def tags(fields, changes=()):
    return "".join(tag(*each) for each in (fields | dict(changes)).items())


def between(start, end):
    return f"<start>{start:%Y-%m-%dT%H:%MZ}</start><end>{end:%Y-%m-%dT%H:%MZ}</end>"


def period(values, *, start=MIDNIGHT, minutes=15, count=None, names=("quantity", "price.amount")):
    """`values` is a list, or a dict by position. Each is a quantity, or a tuple for `names`."""
    values = values if isinstance(values, dict) else dict(enumerate(values, 1))
    end = start + timedelta(minutes=minutes * (count or max(values)))
    listed = ""
    for position, value in values.items():
        fields = dict(zip(names, value if isinstance(value, tuple) else [value], strict=False))
        listed += tag("Point", tag("position", position) + tags(fields))
    head = {"timeInterval": between(start, end), "resolution": f"PT{minutes}M"}
    return tag("Period", tags(head) + listed)


def document(root, namespace, actor, kind, span, series, *, id=None, revision=1, days=1, **more):
    start = more.get("start", MIDNIGHT)
    fields = {
        "mRID": id or f"DOC-{next(_numbers)}",
        "revisionNumber": revision,
        **kind,
        "sender_MarketParticipant.mRID": actor.organisation.eic,
        "sender_MarketParticipant.marketRole.type": "A29",
        "receiver_MarketParticipant.mRID": more.get("to") or platform().eic,
        "receiver_MarketParticipant.marketRole.type": "A07",
        "createdDateTime": "2027-01-11T09:00:00Z",
        span: between(start, start + timedelta(days=days)),
        "domain.mRID": more.get("domain", IT),
        **more.get("after", {}),
    }
    return f'<{root} xmlns="{URN}{namespace}">\n{tags(fields)}{"".join(series)}</{root}>'


def bid(name, auction, *periods, changes=()):
    fields = {
        "mRID": name,
        "auction.mRID": auction.code,
        "businessType": "A42",
        "in_Domain.mRID": auction.border.to_eic,
        "out_Domain.mRID": auction.border.from_eic,
        "quantity_Measurement_Unit.name": "MAW",
        "currency_Unit.name": "EUR",
        "price_Measurement_Unit.name": "MWH",
        "divisible": "A01",
        "linkedBidsIdentification": None,
        "blockBid": "A02",
    }
    return tag("Bid_TimeSeries", tags(fields, changes) + "".join(periods))


def bids(actor, *series, version="7:1", **options):
    subject = {
        "subject_MarketParticipant.mRID": actor.organisation.eic,
        "subject_MarketParticipant.marketRole.type": "A29",
    }
    head = "Bid_MarketDocument", f"3:biddocument:{version}", actor, {"type": "A24"}
    text = document(*head, "period.timeInterval", series, after=subject, **options)
    return text.replace("Measurement", "Measure") if version == "7:0" else text


def offer(name, auction, *periods, changes=()):
    fields = {
        "mRID": name,
        "businessType": "A31",
        "product": "8716867000016",
        "in_Domain.mRID": auction.border.to_eic,
        "out_Domain.mRID": auction.border.from_eic,
        "measurement_Unit.name": "MAW",
        "auction.mRID": auction.code,
        "curveType": None,
    }
    return tag("TimeSeries", tags(fields, changes) + "".join(periods))


def capacity(actor, *series, version="8:4", **options):
    kind = {"type": "A26", "process.processType": "A15"}
    head = "Capacity_MarketDocument", f"3:capacitydocument:{version}", actor, kind
    text = document(*head, "period.timeInterval", series, **options)
    return text.replace("measurement", "measure") if version == "8:0" else text


def nomination(name, holder, *periods, changes=()):
    fields = {
        "mRID": name,
        "version": 1,
        "businessType": "A03",
        "product": "8716867000016",
        "objectAggregation": "A04",
        "in_Domain.mRID": IT,
        "out_Domain.mRID": CH,
        "in_MarketParticipant.mRID": holder.organisation.eic,
        "out_MarketParticipant.mRID": holder.organisation.eic,
        "marketAgreement.mRID": None,
        "measurement_Unit.name": "MAW",
        "curveType": None,
    }
    return tag("TimeSeries", tags(fields, changes) + "".join(periods))


def schedule(actor, *series, **options):
    kind = {"type": "A01", "process.processType": "A01", "process.classificationType": "A01"}
    head = "Schedule_MarketDocument", "2:scheduledocument:5:2", actor, kind
    return document(*head, "schedule_Time_Period.timeInterval", series, **options)


def reserve(name, values, *, changes=(), minutes=30, **options):
    fields = {
        "mRID": name,
        "businessType": "B74",
        "acquiring_Domain.mRID": CH,
        "connecting_Domain.mRID": CH,
        "quantity_Measurement_Unit.name": "MAW",
        "currency_Unit.name": "EUR",
        "divisible": "A01",
        "status": None,
        "registeredResource.mRID": "G1",
        "flowDirection.direction": "A01",
    }
    names = ("quantity.quantity", "energy_Price.amount")
    listed = period(values, minutes=minutes, names=names, **options)
    return tag("Bid_TimeSeries", tags(fields, changes) + listed)


def reserve_bids(actor, *series, process="A47", **options):
    kind = {"type": "A37", "process.processType": process}
    head = "ReserveBid_MarketDocument", "7:reservebiddocument:7:4", actor, kind
    return document(*head, "reserveBid_Period.timeInterval", series, **options)
