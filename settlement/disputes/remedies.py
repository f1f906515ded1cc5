"""The money of an upheld case: its credit note or adjustment, and its interest (Art. 45.4–5)."""

from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext as _

from participants.collateral.credit import CURRENCY
from participants.ledger import operations as ledger
from participants.ledger.models import Account, Entry
from participants.organisations.models import Membership
from portal import formats
from portal.audit import operations as audit
from portal.errors import Invalid
from portal.money import ZERO, require_amount
from settlement.disputes import queries
from settlement.disputes.models import Dispute, Remedy
from settlement.dunning import interest
from settlement.dunning import operations as dunning
from settlement.dunning.queries import references
from settlement.income.attribution import with_border
from settlement.invoicing import credit_notes
from settlement.invoicing.drafts import IS_INTEREST, billed_amount
from settlement.invoicing.models import Invoice
from settlement.invoicing.queries import billed_entries
from settlement.payments.booking import open_amount

Kind, Status = Dispute.Kind, Dispute.Status


@dataclass(frozen=True)
class Effect:
    """What a remedy comes to with its taxes, and how much of that an open invoice takes up."""

    total: Decimal
    offset: Decimal = ZERO

    @property
    def payable(self) -> Decimal:
        return self.total - self.offset


def effect(dispute: Dispute, *, remedy: str, net: Decimal, line: str = "") -> Effect:
    if remedy not in Remedy.values:
        raise Invalid.at("remedy", _("Choose one of the remedies."))
    if remedy == Remedy.CREDIT_NOTE:
        preview = credit_notes.preview(_original(dispute), net)
        return Effect(preview.total, preview.offset)
    require_amount(net, field="net")
    _line(dispute, line)
    return Effect(net + dispute.invoice.taxes.on(net).total)


def _original(dispute: Dispute) -> Invoice:
    """A credit note that was too small is made up by another on the same invoice."""
    return dispute.invoice.corrects or dispute.invoice


def adjustable(dispute: Dispute) -> dict[str, Entry]:
    lines = with_border(billed_entries(dispute.invoice).exclude(IS_INTEREST))
    return {entry.reference: entry for entry in lines}


def _line(dispute: Dispute, reference: str) -> Entry:
    if not (entry := adjustable(dispute).get(reference)):
        raise Invalid.at("line", _("Choose the line of the invoice that was wrong."))
    return entry


def carry_out(actor: Membership, dispute: Dispute, *, remedy: str, net: Decimal, line: str) -> str:
    """Book the remedy, and say what it comes to. The caller holds the locks and saves."""
    total = effect(dispute, remedy=remedy, net=net, line=line).total
    dispute.remedy, dispute.net = remedy, net
    if remedy == Remedy.CREDIT_NOTE:
        dispute.credit_note = note = credit_notes.issue_credit_note(
            actor=actor, invoice=_original(dispute), net=net, reason=dispute.decision
        )
        if _bears_interest(dispute) and open_amount(note):
            dunning.bear_interest(note, due_date=dispute.invoice.due_date)
        outcome = _("Credit note %s gives back %%s.") % note.number
    else:
        dispute.adjustment = _adjust(dispute, _line(dispute, line), net)
        outcome = _("A further invoice will credit you %s.")
        if remedy == Remedy.CHARGE:
            outcome = _("A further invoice will charge you %s.")
    return outcome % formats.money(total, dispute.currency)


def _bears_interest(dispute: Dispute) -> bool:
    return dispute.kind == Kind.DISPUTE and dispute.currency == CURRENCY


def _adjust(dispute: Dispute, line: Entry, net: Decimal) -> Entry:
    """On the account, border and month of the line, so that its taxes and income follow."""
    account = Account(line.credit if line.debit == Account.UNBILLED else line.debit)
    if account == Account.CLEARING:  # the other side of a trade is not touched
        account = Account.CORRECTIONS
    is_charge, border_id = dispute.remedy == Remedy.CHARGE, getattr(line, "border_id", None)
    entry = ledger.entry(
        dispute.organisation_id,
        net,
        dispute.currency,
        debit=Account.UNBILLED if is_charge else account,
        credit=account if is_charge else Account.UNBILLED,
        key=f"dispute:{dispute.pk}",
        value_date=line.value_date,
        description=_("Correction of %(line)s on %(invoice)s")
        % {"line": line.reference, "invoice": dispute.invoice.number},
        reference=dispute.number,
        link=dispute.get_absolute_url(),
        details={"border_id": border_id} if border_id else {},
    )
    ledger.post(entry)
    return entry


def close_if_paid(dispute: Dispute) -> None:
    invoice = queries.correcting_invoice(dispute)
    if not invoice or not (paid_date := queries.paid_date(invoice)):
        return
    if dispute.adjustment and _bears_interest(dispute):
        net = billed_amount(dispute.adjustment)
        parts = interest.stretches(
            abs(net + invoice.taxes.on(net).total),
            [],
            references(),
            due_date=dispute.invoice.due_date,
            until=min(paid_date, invoice.due_date),  # after that, it is a late payment
        )
        if (amount := interest.total(parts)) is None:
            return
        if amount:
            dunning.book_interest(
                dispute.invoice,
                amount.copy_sign(net),
                key=f"{queries.INTEREST_KEY}{dispute.pk}",
                description=_("Interest on the correction of %s") % dispute.invoice.number,
            )
    dispute.status, dispute.settled_date = Status.SETTLED, paid_date
    dispute.save()
    audit.record(None, "dispute.settled", dispute.number, organisation=dispute.organisation)
