"""A rights document (CH-IT Art. 37) as a Rights_MarketDocument."""

from itertools import groupby

from auctions.rights import timeline
from auctions.rights.models import Kind, RightsDocument
from interchange.entsoe import codes, parts
from interchange.entsoe.outgoing import layout
from interchange.exchange.documents import Document
from interchange.exchange.xml import field, group
from participants.organisations.queries import platform

_CAUSES: dict[str, str] = {Kind.CURTAILMENT: "A70", Kind.CANCELLATION: "A99"}


def rights(document: RightsDocument) -> Document:
    """All that is held in the period, from any auction, with a point wherever that changes."""
    holder, border, period = document.organisation, document.border, (document.start, document.end)
    firsts = [next(alike) for _mw, alike in groupby(document.runs, key=lambda run: run.quantity)]
    points = [
        group(
            "Point",
            field("position", timeline.quarters_between(document.start, run.start) + 1),
            field("quantity", run.quantity),
        )
        for run in firsts
    ]
    series = group(
        "TimeSeries",
        field("mRID", "1"),
        field("businessType", "A33"),  # the rights that may be nominated
        layout.zones(border),
        parts.eic("holder_Rights_MarketParticipant.mRID", holder.eic),
        field("marketAgreement.mRID", parts.agreement_id(holder, border)),
        field("marketAgreement.type", "A05"),  # the total of all contracts
        field("quantity_Measurement_Unit.name", codes.MEGAWATT),
        field("auction.mRID", None if document.kind == Kind.CURTAILMENT else document.source),
        field("curveType", codes.Curve.VARIABLE_BLOCKS),
        group(
            "Period", parts.interval("timeInterval", *period), field("resolution", "PT15M"), points
        ),
    )
    cause = _CAUSES.get(document.kind)
    return layout.document(
        codes.namespace("3", "rights", "7.1"),
        "Rights_MarketDocument",
        document.number,
        1,
        field("type", "A22"),  # a portfolio of rights
        layout.header(platform(), holder, document.issued_at, period, border),
        layout.FINAL,
        series,
        parts.reason(cause, document.source) if cause else None,
    )
