import json
from datetime import UTC
from decimal import Decimal

import pgtrigger
from django.conf import settings
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from portal.db import TenantModel, amount_field, append_only
from portal.keys.signatures import Statement
from portal.money import rounded


class Account(models.TextChoices):
    """The platform's books, kept for each organisation and currency."""

    BANK = "bank", _("Bank")
    DEPOSIT = "deposit", _("Cash deposit")
    GUARANTOR = "guarantor", _("Claimed from a guarantor")
    UNBILLED = "unbilled", _("Not yet invoiced")
    INVOICED = "invoiced", _("Invoiced")
    INCOME = "income", _("Congestion income")
    TAX = "tax", _("VAT")
    LEVIES = "levies", _("Levies")
    WITHHOLDING = "withholding", _("Withholding tax")
    INTEREST = "interest", _("Late-payment interest")
    CORRECTIONS = "corrections", _("Corrections at the platform's cost")
    OFFSET = "offset", _("Offset of credit notes")  # between two references; always balanced
    CLEARING = "clearing", _("Trade clearing")
    # What is owed to a system operator, the entry's `creditor`. It uses no credit of the platform.
    OPERATOR_UNBILLED = "operator_unbilled", _("Operator: not yet invoiced")
    OPERATOR_INVOICED = "operator_invoiced", _("Operator: invoiced")
    OPERATOR_INCOME = "operator_income", _("Operator: income")
    OPERATOR_BANK = "operator_bank", _("Operator: bank")
    OPERATOR_TAX = "operator_tax", _("Operator: VAT")


INTEREST_KEY = "interest:"  # how the key of an amount that bears no tax starts
ISSUE_KEY = "invoice:"  # starts the keys of the entries that an invoice itself books
UNBILLED = (Account.UNBILLED, Account.OPERATOR_UNBILLED)
_SIGNED = (
    *("organisation_id", "key", "creditor_id", "debit", "credit", "currency", "value_date"),
    *("tax_month", "description", "reference", "link", "details"),
)

_ADD_TO_TOTALS = pgtrigger.Trigger(
    name="add_to_totals",
    level=pgtrigger.Statement,
    when=pgtrigger.After,
    operation=pgtrigger.Insert,
    referencing=pgtrigger.Referencing(new="booked"),
    func="""
        INSERT INTO ledger_total AS total
            (organisation_id, currency, debit, credit, tax_month, amount)
        SELECT organisation_id, currency, debit, credit, tax_month, sum(amount)
        FROM booked GROUP BY 1, 2, 3, 4, 5
        ON CONFLICT ON CONSTRAINT one_total DO UPDATE SET amount = total.amount + excluded.amount;
        RETURN NULL;
    """,
)
_AWAIT_INVOICE = pgtrigger.Trigger(
    name="await_invoice",
    level=pgtrigger.Statement,
    when=pgtrigger.After,
    operation=pgtrigger.Insert,
    referencing=pgtrigger.Referencing(new="booked"),
    func=f"""
        INSERT INTO ledger_openitem (entry_id)
        SELECT id FROM booked
        WHERE ARRAY[debit, credit]::text[] && ARRAY{[account.value for account in UNBILLED]}
            AND NOT starts_with(key, '{ISSUE_KEY}');
        RETURN NULL;
    """,
)


class Entry(TenantModel):
    """One amount, debited to one account and credited to another, and so always balanced."""

    key = models.CharField(max_length=200)  # the cause: it can be booked only once
    creditor = models.ForeignKey(  # empty: the platform
        settings.TIELINE_ORGANISATION_MODEL, models.PROTECT, null=True, related_name="+"
    )
    debit = models.CharField(max_length=20, choices=Account)
    credit = models.CharField(max_length=20, choices=Account)
    amount = amount_field()
    currency = models.CharField(max_length=3)
    # Of a sale: the first day of delivery that it pays for.
    value_date = models.DateField(db_index=True)
    # On UNBILLED: the month of delivery whose taxes it bears. Empty if it bears none.
    tax_month = models.DateField(null=True)
    booked_at = models.DateTimeField()
    description = models.CharField(max_length=255)
    reference = models.CharField(max_length=140, db_index=True)  # auction, invoice or transfer
    link = models.CharField(max_length=255, blank=True)
    details = models.JSONField(default=dict, encoder=DjangoJSONEncoder)
    signature = models.CharField(max_length=105)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["organisation", "key"], name="one_entry_per_cause"),
            models.CheckConstraint(condition=Q(amount__gt=0), name="entry_amount_positive"),
            models.CheckConstraint(condition=~Q(debit=F("credit")), name="entry_accounts_differ"),
        ]
        indexes = [
            models.Index(fields=["organisation", "booked_at"], name="entries_by_booking"),
            models.Index(
                fields=["organisation"],
                condition=Q(debit=Account.INVOICED) | Q(credit=Account.INVOICED),
                name="entries_on_invoices",
            ),
        ]
        triggers = [append_only(), _ADD_TO_TOTALS, _AWAIT_INVOICE]

    def __str__(self) -> str:
        return self.description

    @property
    def statement(self) -> Statement:
        """The same before and after a trip through the database. Stored signatures depend on it."""
        fields = {name: getattr(self, name) for name in _SIGNED}
        fields |= {"amount": rounded(Decimal(self.amount)), "at": self.booked_at.astimezone(UTC)}
        return {"type": "tieline-entry-1", **json.loads(json.dumps(fields, cls=DjangoJSONEncoder))}


class OpenItem(models.Model):
    """An entry that no invoice bills yet. Triggers keep the list, so no page reads all history."""

    entry = models.OneToOneField(Entry, models.PROTECT, primary_key=True, related_name="open_item")

    def __str__(self) -> str:
        return str(self.entry)


class Total(TenantModel):
    """Like entries added up by a trigger, so that a bid's credit check reads no long history."""

    currency = models.CharField(max_length=3)
    debit = models.CharField(max_length=20, choices=Account)
    credit = models.CharField(max_length=20, choices=Account)
    tax_month = models.DateField(null=True)
    amount = models.DecimalField(max_digits=30, decimal_places=2)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["organisation", "currency", "debit", "credit", "tax_month"],
                name="one_total",
                nulls_distinct=False,
            )
        ]
