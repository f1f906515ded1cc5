"""One signed confirmation for each participant that traded in a session. Safe to run twice."""

from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from participants.organisations.models import Organisation
from participants.organisations.queries import platform
from portal import formats
from portal.documents.operations import issue_pdf
from portal.jobs.queue import enqueue
from portal.money import ZERO
from portal.notices import operations as notices
from portal.notices.models import Topic
from trading.orderbook import queries
from trading.orderbook.models import Fill, TradingSession

# More would take the queue too long. The totals count every trade, and the export lists them all.
MAX_ROWS = 1000


def document_key(session: TradingSession, organisation_id: int) -> str:
    return f"trade-confirmation:{session.pk}:{organisation_id}"


def fills_of(session: TradingSession, organisation_id: int) -> QuerySet[Fill]:
    return queries.fills().filter(trade__book__session=session, organisation=organisation_id)


def confirm_all(*, session_id: int) -> None:
    traded = Fill.objects.filter(trade__book__session=session_id)
    for pk in traded.values_list("organisation", flat=True).distinct():
        enqueue(confirm, session_id=session_id, organisation_id=pk)


def confirm(*, session_id: int, organisation_id: int) -> None:
    session = queries.sessions().get(pk=session_id)
    organisation = Organisation.objects.get(pk=organisation_id)
    fills = fills_of(session, organisation_id).order_by("pk")
    positions = sorted(queries.positions(fills), key=lambda each: each.delivery_date)
    count, owed = fills.count(), sum((each.owed for each in positions), ZERO)

    def context() -> dict[str, Any]:
        return {
            "session": session,
            "organisation": organisation,
            "platform": platform(),
            "signatures": queries.signatures(session).filter(organisation=organisation),
            "positions": positions,
            "fills": fills[:MAX_ROWS],
            "more": max(count - MAX_ROWS, 0),
            "bought": sum(each.bought * each.hours for each in positions),
            "sold": sum(each.sold * each.hours for each in positions),
            "owed": owed,
            "balance": abs(owed),
        }

    title = _("Trade Confirmation %s") % session.code
    document = issue_pdf(
        organisation=organisation,
        key=document_key(session, organisation_id),
        title=title,
        filename=f"trade-confirmation-{session.code}.pdf",
        template="trading/orderbook/confirmation.html",
        context=context,
    )
    balance = _("You owe %s, without tax.") if owed >= 0 else _("You are owed %s, without tax.")
    body = _("Your trades in %(session)s: %(count)d.") % {"session": session, "count": count}
    notices.send(
        organisation,
        key=document.key,
        topic=Topic.OPERATIONAL,
        subject=title,
        body=f"{body} {balance % formats.money(abs(owed), Fill.currency)}",
        link=session.get_absolute_url(),
        document=document,
    )
