from django.conf import settings
from django.urls import reverse
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from portal import formats
from portal.documents.models import Document
from portal.documents.operations import issue_pdf, store
from portal.notices import operations as notices
from portal.notices.models import Topic
from portal.spreadsheets.writing import XLSX_TYPE
from settlement.invoicing import queries
from settlement.invoicing.document import annex, cii
from settlement.invoicing.document.content import Content
from settlement.invoicing.models import Invoice


def deliver(*, invoice_id: int) -> None:
    """Make the annex and the signed PDF, and mail it. Safe to run twice."""
    invoice = Invoice.objects.get(pk=invoice_id)
    content = Content(invoice)
    sheet = queries.document_of(invoice, annex=True) or store(
        organisation=invoice.organisation,
        key=invoice.annex_key,
        title=_("Annex to %s") % invoice.number,
        filename=f"{invoice.number}-annex.xlsx",
        content=annex.write(invoice),
        content_type=XLSX_TYPE,
    )
    document = issue_pdf(
        organisation=invoice.organisation,
        key=invoice.document_key,
        title=invoice.title,
        filename=f"{invoice.number}.pdf",
        template="settlement/invoicing/invoice.html",
        context=lambda: {
            "invoice": invoice,
            "content": content,
            "annex": sheet,
            "check_url": settings.TIELINE_URL + reverse("document-check"),
        },
        embed=lambda pdf: _embed(pdf, content, sheet),
    )
    facts = {
        "title": invoice.title,
        "month": formats.month(invoice.month),
        "total": formats.money(invoice.total, invoice.currency),
    }
    summary = _("%(title)s for %(month)s comes to %(total)s.") % facts
    inside = _("The PDF holds the electronic invoice (Factur-X) and an Excel annex.")
    notices.send(
        invoice.organisation,
        key=document.key,
        topic=Topic.FINANCIAL,
        subject=invoice.title,
        body="\n\n".join(filter(None, [f"{summary} {content.terms}", invoice.reason, inside])),
        link=invoice.get_absolute_url(),
        document=document,
        with_receipt=True,
    )
    if invoice.creditor:  # once for a whole run
        subject = _("Invoices for %(month)s are issued in your name") % facts
        notices.send(
            invoice.creditor,
            key=f"invoice-run:{invoice.run_id}" if invoice.run_id else document.key,
            topic=Topic.FINANCIAL,
            subject=subject if invoice.run_id else invoice.title,
            body=_("The portal lists each, with its signed PDF and what is open on it."),
            link=reverse("invoices"),
        )


def _embed(pdf: bytes, content: Content, sheet: Document) -> bytes:
    from facturx import generate_from_binary  # slow to load

    invoice = content.invoice
    attachment = {
        "filedata": bytes(sheet.content),
        "description": sheet.title,
        "modification_datetime": sheet.created_at,
        "afrelationship": "supplement",
    }
    whole: bytes = generate_from_binary(
        pdf,
        cii.write(content),
        flavor="factur-x",
        level="en16931",
        check_xsd=True,
        check_schematron=False,  # it would call a server
        pdf_metadata={
            "title": invoice.title,
            "author": invoice.seller["name"],
            "subject": formats.month(invoice.month),
            "keywords": "Factur-X",
        },
        lang=get_language(),
        attachments={sheet.filename: attachment},
        afrelationship="alternative",
    )
    return whole
