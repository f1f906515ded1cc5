"""Rights documents (CH-IT Art. 37): queue jobs that are safe to run twice, and the files."""

from collections.abc import Iterator
from datetime import datetime
from itertools import pairwise
from typing import Any

from django.core.cache import cache
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from auctions.lifecycle.models import Auction
from auctions.network.models import Border
from auctions.rights import charts, ledger, queries, timeline
from auctions.rights.models import Holding, Kind, RightsDocument
from auctions.rights.timeline import Run
from participants.organisations.queries import platform
from portal import formats, time
from portal.documents.models import Document
from portal.documents.operations import issue_pdf
from portal.documents.queries import by_key
from portal.jobs import outbox
from portal.jobs.queue import enqueue
from portal.notices import operations as notices
from portal.notices.models import Topic

MAX_SLOT_ROWS = 3000  # a longer period is exported as stretches of equal slots
ASK_AGAIN_SECONDS = 60


def issue(
    border: Border,
    start: datetime,
    end: datetime,
    *,
    kind: Kind,
    source: str,
    moved: QuerySet[Holding],
) -> None:
    """A document for each holder of the `moved` rows, as the ledger stood right after them."""
    if not (changes := ledger.runs_by_holder(moved)):
        return
    position = ledger.position(moved)
    rows = ledger.rows_at(border.place_key, start, end).filter(pk__lte=position)
    held, now = ledger.runs_by_holder(rows), time.now()
    issued = [
        RightsDocument(
            organisation_id=holder,
            border=border,
            start=start,
            end=end,
            kind=kind,
            source=source,
            steps=list(_steps(held[holder], changes[holder], start, end)),
            position=position,
            issued_at=now,
        )
        for holder in sorted(changes)
    ]
    RightsDocument.objects.bulk_create(issued, ignore_conflicts=True)
    outbox.publish("rights.issued", kind=kind.value, source=source)


def _steps(
    held: list[Run], changes: list[Run], start: datetime, end: datetime
) -> Iterator[tuple[int, int, int]]:
    levels = [
        {run.start: run.quantity for run in timeline.total(runs, start, end)}
        for runs in (held, changes)
    ]
    level = change = 0
    for since, until in pairwise(sorted({*levels[0], *levels[1], end})):
        level, change = levels[0].get(since, level), levels[1].get(since, change)
        yield timeline.quarters_between(since, until), level, change


def after_auction(*, auction_id: int) -> None:
    auction = Auction.objects.get(pk=auction_id)
    if auction.is_gas:
        return
    moved = Holding.objects.filter(kind=Kind.ALLOCATION, source=auction.code)
    _issue_for(auction, Kind.ALLOCATION, moved)


def after_cancellation(*, auction_id: int, after: int, through: int) -> None:
    """The cancellation wrote the border's rows with ids above `after`, up to `through`."""
    auction = Auction.objects.get(pk=auction_id)
    rows = ledger.rows_at(auction.border.place_key, auction.period_start, auction.period_end)
    _issue_for(auction, Kind.CANCELLATION, rows.filter(pk__gt=after, pk__lte=through))


def _issue_for(auction: Auction, kind: Kind, moved: QuerySet[Holding]) -> None:
    if moved.exists():
        start, end = auction.period_start, auction.period_end
        issue(auction.border, start, end, kind=kind, source=auction.code, moved=moved)
        # A job of its own, so that these mails wait behind the auction's confirmations.
        enqueue(send, kind=kind.value, source=auction.code)


def send(*, kind: str, source: str) -> None:
    found = RightsDocument.objects.filter(kind=kind, source=source)
    if kind == Kind.ALLOCATION:
        body = _("After %(source)s you may nominate %(volume)s MWh on %(border)s for %(period)s.")
        body += " " + _("What you do not nominate in time lapses without compensation.")
    else:
        body = _(
            "The rights from %(source)s are void. You now hold %(volume)s MWh on %(border)s for "
            "%(period)s. Any nomination above that has been lowered."
        )
    for document in found.select_related("organisation", "border__market").order_by("pk"):
        notices.send(
            document.organisation,
            key=pdf_key(document),
            topic=Topic.OPERATIONAL,
            subject=title_of(document),
            body=body
            % {
                "source": source,
                "volume": formats.number(document.volume),
                "border": document.border,
                "period": document.period_label,
            },
            link=document.get_absolute_url(),
        )


def title_of(document: RightsDocument) -> str:
    return _("Rights document %(number)s, %(border)s") % {
        "number": document.number,
        "border": document.border,
    }


def pdf_key(document: RightsDocument) -> str:
    return f"rights:{document.pk}"


def ask_for_pdf(document: RightsDocument) -> Document | None:
    """The signed PDF, or None while the queue makes it. Most are never asked for."""
    pdf = by_key(pdf_key(document))
    if pdf is None and cache.add(pdf_key(document), True, ASK_AGAIN_SECONDS):
        enqueue(make_pdf, document_id=document.pk)
    return pdf


def make_pdf(*, document_id: int) -> None:
    document = RightsDocument.objects.get(pk=document_id)
    issue_pdf(
        organisation=document.organisation,
        key=pdf_key(document),
        title=title_of(document),
        filename=f"rights-{document.number}.pdf",
        template="auctions/rights/document_pdf.html",
        context=lambda: {**context(document), "platform": platform()},
    )


def context(document: RightsDocument) -> dict[str, Any]:
    market = document.border.market
    return {
        "document": document,
        "market_zone": market.zone,
        "deadline": queries.deadline_of(document.border),
        "chart": charts.rights_chart(document.runs, market=market),
    }


def table(document: RightsDocument) -> tuple[list[str], list[list[object]]]:
    """The header and the rows of the Excel file: a row for each slot."""
    border, zone = document.border, document.border.market.zone
    size = border.market.slot_minutes // 15
    by_slot = timeline.quarters_between(document.start, document.end) <= MAX_SLOT_ROWS * size
    rows: list[list[object]] = []
    for run, change in document.lines:
        inner = range(0, timeline.quarters_between(run.start, run.end), size) if by_slot else [0]
        edges = [*(run.start + index * timeline.QUARTER for index in inner), run.end]
        rows += [
            [
                *(document.number, document.organisation.eic, border.code),
                *(since.astimezone(zone), until.astimezone(zone), run.quantity, change),
            ]
            for since, until in pairwise(edges)
        ]
    header = [_("Document"), _("Holder"), _("Border"), _("Start"), _("End")]
    return [*header, _("Rights (MW)"), _("Change (MW)")], rows
