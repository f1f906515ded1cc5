"""Ledger entries as the other apps post them, and ways to read an invoice's files."""

import io
from datetime import UTC, date, datetime
from decimal import Decimal

from django.db import transaction
from openpyxl import load_workbook
from pypdf import PdfReader

from participants.collateral import tax
from participants.ledger import operations as ledger
from participants.ledger.models import Account
from settlement.invoicing import jobs, queries
from settlement.invoicing.operations import issue_credit_note, run_month

JANUARY = date(2027, 1, 1)
FEBRUARY = datetime(2027, 2, 3, 9, tzinfo=UTC)
KINDS = {
    "trade": (Account.UNBILLED, Account.CLEARING),
    "interest": (Account.UNBILLED, Account.INTEREST),
    "gas": (Account.OPERATOR_UNBILLED, Account.OPERATOR_INCOME),
}


@transaction.atomic
def post(world, actor, amount, kind="trade", *, operator=None, currency="EUR", day=None, **facts):
    """Below zero, the amount is credited to the participant."""
    amount, number = Decimal(amount), world.number()
    debit, credit = KINDS[kind][:: 1 if amount > 0 else -1]
    details = {} if kind == "interest" else {"volume": Decimal(24), "unit": "MWh"}
    facts = {"description": kind.title(), "reference": f"T-{number}", "details": details} | facts
    ledger.post(
        ledger.entry(
            actor.organisation_id,
            abs(amount),
            currency,
            debit=debit,
            credit=credit,
            key=f"{kind}:{number}",
            value_date=day or JANUARY.replace(day=12),
            creditor_id=operator and operator.organisation_id,
            **facts,
        )
    )


def rate(world, kind, value, start_date=JANUARY, **facts):
    tax.set_rate(actor=world.admin, kind=kind, start_date=start_date, rate=Decimal(value), **facts)


def run(world, month=JANUARY):
    return run_month(actor=world.admin, month=month, early=True)


def credit(world, invoice, net):
    reason = "The volume was wrong."
    return issue_credit_note(actor=world.admin, invoice=invoice, net=Decimal(net), reason=reason)


@transaction.atomic
def pay(invoice, amount):
    ledger.post(
        ledger.entry(
            invoice.organisation_id,
            Decimal(amount),
            invoice.currency,
            debit=Account.BANK,
            credit=invoice.receivable_account,
            key=f"payment:{invoice.number}",
            value_date=invoice.issue_date,
            description="Payment",
            reference=invoice.number,
            creditor_id=invoice.creditor_id,
        )
    )


def open_on(invoice):
    return queries.invoices().get(pk=invoice.pk).open_amount


def pdf_of(invoice):
    jobs.deliver(invoice_id=invoice.pk)
    return bytes(queries.document_of(invoice).content)


def attached(pdf):
    return {name: files[0] for name, files in PdfReader(io.BytesIO(pdf)).attachments.items()}


def sheet_rows(content):
    return list(load_workbook(io.BytesIO(content)).active.values)[1:]
