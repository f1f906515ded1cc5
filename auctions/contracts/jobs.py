"""The signed Auction Result Confirmations (RBP Art. 12.viii–x). Each job is safe to run twice."""

from typing import Any, NamedTuple

from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext as _

from auctions.contracts.models import Deal
from auctions.contracts.queries import confirmation_key
from auctions.contracts.terms import Grade, Statement
from auctions.mechanisms.gas_calendar.days import ZONE
from participants.organisations.models import Organisation
from participants.organisations.queries import platform
from portal.documents.operations import issue_pdf
from portal.jobs.queue import enqueue
from portal.notices import operations as notices
from portal.notices.models import Topic


class Section(NamedTuple):
    """One participant with one operator."""

    statement: Statement
    number: str  # of the contract, if there is one
    bundled_with: str


def confirm_all(*, references: list[str]) -> None:
    rows = Deal.objects.filter(reference__in=references).order_by("pk")
    recipients = [
        (reference, pk)
        for reference, participant, grade in rows.values_list("reference", "organisation", "grade")
        for pk in (participant, *Grade.of(grade).operator_ids)
    ]
    for reference, pk in dict.fromkeys(recipients):
        enqueue(confirm, reference=reference, organisation_id=pk)


def confirm(*, reference: str, organisation_id: int) -> None:
    """A participant's has its own side of each contract, and an operator's all its contracts."""
    organisation = Organisation.objects.get(pk=organisation_id)
    deals = Deal.objects.filter(reference=reference).order_by("pk")
    own = list(deals.filter(organisation=organisation))
    if own:
        sections = [section for deal in own for section in _sections(deal)]
    else:
        sections = [section for deal in deals for section in _sections(deal, organisation_id)]
    contracts = [section for section in sections if section.number]
    # An operator learns nothing of those who won nothing but their number.
    shown = sections if own else contracts
    context: dict[str, Any] = {
        "recipient": organisation,
        "first": sections[0].statement,
        "sections": shown,
        "unsuccessful": len(sections) - len(shown),
        "zone": ZONE,
    }
    if sections[0].statement.is_booking:
        title = _("FCFS Booking Confirmation %s") % reference
    else:
        title = _("Auction Result Confirmation %s") % reference
    document = issue_pdf(
        organisation=organisation,
        key=confirmation_key(organisation, reference),
        title=title,
        filename=f"confirmation-{reference}.pdf",
        template="auctions/contracts/confirmation.html",
        context=lambda: {**context, "platform": platform()},
    )
    if contracts:
        body = _("Contracts concluded: %s.") % ", ".join(each.number for each in contracts)
    elif sections[0].statement.is_void:
        body = _("The auction closed void, so no contract was concluded (RBP Art. 9.2.6.b).")
    else:
        body = _("Your bids won no capacity.") if own else _("No bid won any capacity.")
    archive = f"{reverse('gas-contracts')}?{urlencode({'search': reference})}"
    notices.send(
        organisation,
        key=document.key,
        topic=Topic.OPERATIONAL,
        subject=title,
        body=body,
        link=archive if contracts else "",
        document=document,
    )


def _sections(deal: Deal, operator_id: int | None = None) -> list[Section]:
    """With each of the deal's operators, or with one."""
    numbers = [deal.number(index) if deal.quantity else "" for index in range(len(deal.snapshots))]
    return [
        Section(statement, number, " ".join(other for other in numbers if other != number))
        for statement, number in zip(deal.statements, numbers, strict=True)
        if operator_id in (None, statement.operator.id)
    ]
