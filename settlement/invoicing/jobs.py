from django.utils.translation import gettext as _

from portal import formats
from portal.documents.operations import issue_pdf
from portal.notices import operations as notices
from portal.notices.models import Topic
from settlement.invoicing.models import Invoice
from settlement.invoicing.queries import billed_entries


def deliver(*, invoice_id: int) -> None:
    """Make the invoice's signed PDF and mail it. Safe to run twice."""
    invoice = Invoice.objects.get(pk=invoice_id)
    title = _("Invoice %s") % invoice.number
    document = issue_pdf(
        organisation=invoice.organisation,
        key=invoice.document_key,
        title=title,
        filename=f"{invoice.number}.pdf",
        template="settlement/invoicing/invoice.html",
        context=lambda: {"invoice": invoice, "entries": billed_entries(invoice)},
    )
    body = _("Your invoice for %(month)s comes to %(total)s. Please pay it by %(due)s.")
    if invoice.total <= 0:
        body = _("Your invoice for %(month)s comes to %(total)s. You have nothing to pay.")
    body %= {
        "month": formats.month(invoice.month),
        "total": formats.money(invoice.total, invoice.currency),
        "due": formats.day(invoice.due_date),
    }
    notices.send(
        invoice.organisation,
        key=document.key,
        topic=Topic.FINANCIAL,
        subject=title,
        body=body,
        link=invoice.get_absolute_url(),
        document=document,
    )
