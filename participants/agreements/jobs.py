from typing import Any

from django.utils.translation import gettext as _

from participants.agreements import queries
from participants.agreements.models import Agreement
from participants.organisations import wording
from participants.organisations.models import Organisation
from participants.registration.models import WARRANTIES
from portal import formats
from portal.documents.models import Document
from portal.documents.operations import PDF_TYPE, issue_pdf, store
from portal.notices import operations as notices
from portal.notices.models import Topic

TEMPLATE = "participants/agreements/agreement.html"


def _context(agreement: Agreement, *, concluded: bool) -> dict[str, Any]:
    return {
        "agreement": agreement,
        "party": Organisation(**agreement.party),
        "platform": Organisation(**agreement.platform),
        "particulars": wording.groups(agreement.party),
        "warranties": WARRANTIES.values(),
        "concluded": concluded,
    }


def issue_form(*, agreement_id: int) -> None:
    """The copy to sign. It is sealed, so that signing tools add to it and do not rewrite it."""
    agreement = queries.agreements().get(pk=agreement_id)
    if agreement.status != Agreement.Status.UNSIGNED:
        return
    form = issue_pdf(
        organisation=agreement.organisation,
        key=f"agreement:{agreement.pk}:form",
        title=_("%s, to be signed") % agreement,
        filename=f"{agreement.number}.pdf",
        template=TEMPLATE,
        context=lambda: _context(agreement, concluded=False),
    )
    Agreement.objects.filter(pk=agreement.pk).update(form=form)


def return_countersigned(*, agreement_id: int) -> None:
    """CH-IT Art. 6.3."""
    agreement = queries.agreements().get(pk=agreement_id)
    assert agreement.in_force_date
    copy = agreement.countersigned_copy or _countersigned(agreement)
    Agreement.objects.filter(pk=agreement.pk).update(countersigned_copy=copy)
    facts = {"market": agreement.market_name, "day": formats.day(agreement.in_force_date)}
    notices.send(
        agreement.organisation,
        key=f"agreement:{agreement.pk}:in-force",
        subject=_("%s is in force") % agreement,
        body=_("The platform countersigned it on %(day)s. It covers: %(market)s.") % facts,
        topic=Topic.COMMERCIAL,
        link=agreement.get_absolute_url(),
        document=copy,
        with_receipt=True,
    )


def _countersigned(agreement: Agreement) -> Document:
    """The company's own file with one more signature, or else a copy that cites its checksum."""
    from portal.documents import signatures

    names: dict[str, Any] = {
        "organisation": agreement.organisation,
        "key": f"agreement:{agreement.pk}:countersigned",
        "title": _("%s, countersigned") % agreement,
        "filename": f"{agreement.number}-countersigned.pdf",
    }
    if agreement.signatures and agreement.signed_copy:
        signed = bytes(agreement.signed_copy.content)
        if content := signatures.countersign(signed, reason=names["title"]):
            return store(content=content, content_type=PDF_TYPE, **names)
    return issue_pdf(
        template=TEMPLATE, context=lambda: _context(agreement, concluded=True), **names
    )
