"""The lines and notes that the page, the PDF and the XML all show."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import groupby

from django.utils.translation import gettext as _

from auctions.curtailment.booking import KEY as CURTAILMENT
from participants.collateral.tax import Treatment
from participants.ledger.models import INTEREST_KEY, Entry
from portal import formats, periods
from portal.money import ZERO
from settlement.invoicing import queries
from settlement.invoicing.drafts import billed_amount
from settlement.invoicing.models import Invoice

MAX_LINES = 400  # beyond that, a line sums up a day; the annex still has every item


@dataclass(frozen=True)
class Line:
    day: date
    reference: str
    description: str
    volume: Decimal | None
    unit: str
    amount: Decimal
    is_interest: bool
    is_self_billed: bool
    link: str = ""

    @property
    def kind(self) -> tuple[bool, bool, bool, date, str]:
        return self.is_interest, self.is_self_billed, self.amount < 0, self.day, self.unit


@dataclass(frozen=True)
class Section:
    title: str
    lines: list[Line]

    @property
    def amount(self) -> Decimal:
        return sum((line.amount for line in self.lines), ZERO)


@dataclass(frozen=True)
class Surcharge:
    """A levy, or the gross-up."""

    name: str
    rate: Decimal
    amount: Decimal
    bears_vat: bool


def line_of(entry: Entry, invoice: Invoice) -> Line:
    amount, volume = billed_amount(entry), entry.details.get("volume")
    is_interest = entry.key.startswith(INTEREST_KEY)
    is_credited = amount < 0 or entry.key.startswith(CURTAILMENT)
    return Line(
        day=entry.value_date,
        reference=entry.reference,
        description=entry.description,
        volume=round(abs(Decimal(str(volume))), 4) if volume else None,
        unit=entry.details.get("unit") or "",
        amount=amount,
        is_interest=is_interest,
        is_self_billed=is_credited and not (is_interest or invoice.is_credit_note),
        link=entry.link,
    )


def _by_day(lines: list[Line]) -> Iterator[Line]:
    for _kind, group in groupby(sorted(lines, key=lambda x: x.kind), key=lambda x: x.kind):
        first, *others = alike = list(group)
        if not others:
            yield first
            continue
        text = _("%(count)d items of %(day)s, listed in the annex")
        yield Line(
            day=first.day,
            reference="",
            description=text % {"count": len(alike), "day": formats.day(first.day)},
            volume=sum((line.volume or ZERO for line in alike), ZERO),
            unit=first.unit,
            amount=sum((line.amount for line in alike), ZERO),
            is_interest=first.is_interest,
            is_self_billed=first.is_self_billed,
        )


@dataclass(frozen=True)
class Content:
    invoice: Invoice

    @property
    def last_day(self) -> date:
        return periods.next_month(self.invoice.month) - periods.DAY

    @cached_property
    def sections(self) -> list[Section]:
        entries = queries.billed_entries(self.invoice).iterator()
        lines = [line_of(entry, self.invoice) for entry in entries]
        if len(lines) > MAX_LINES:
            lines = list(_by_day(lines))
        sections = [
            Section(_("Charges"), [x for x in lines if not (x.is_interest or x.is_self_billed)]),
            Section(_("Credited to you (self-billing)"), [x for x in lines if x.is_self_billed]),
            Section(_("Interest (no VAT)"), [x for x in lines if x.is_interest]),
        ]
        return [section for section in sections if section.lines]

    @property
    def lines(self) -> list[Line]:
        return [line for section in self.sections for line in section.lines]

    @property
    def has_headings(self) -> bool:
        return any(line.is_interest or line.is_self_billed for line in self.lines)

    @property
    def surcharges(self) -> list[Surcharge]:
        invoice, rates = self.invoice, self.invoice.taxes.levies
        found = [Surcharge(n, rates[n], amount, True) for n, amount in invoice.added.levies.items()]
        name = _("Gross-up for withholding tax")
        found.append(Surcharge(name, invoice.withholding_rate, invoice.gross_up, False))
        return [surcharge for surcharge in found if surcharge.amount]

    @property
    def vat_base(self) -> Decimal:
        return self.invoice.taxable + self.invoice.levy

    @property
    def vat_note(self) -> str:
        notes: dict[str, str] = {
            Treatment.REVERSE_CHARGE: _(
                "Reverse charge: the buyer accounts for the VAT (Directive 2006/112/EC, Art. 44 "
                "and 196)."
            ),
            Treatment.OUTSIDE_EU: _(
                "No VAT is charged: the place of supply is the buyer’s country (Directive "
                "2006/112/EC, Art. 44)."
            ),
        }
        return notes.get(self.invoice.tax_treatment, "")

    @property
    def untaxed_notes(self) -> list[str]:
        notes = []
        if any(line.is_interest for line in self.lines):
            notes.append(_("Interest for late payment is outside the scope of VAT."))
        if self.invoice.gross_up:
            notes.append(
                _(
                    "The gross-up makes good the tax that the buyer must withhold. VAT is not "
                    "grossed up (allocation rules, Art. 43)."
                )
            )
        return notes

    @property
    def notes(self) -> list[str]:
        invoice = self.invoice
        notes = [self.vat_note, *self.untaxed_notes]
        names = {"issuer": invoice.issuer or invoice.seller["name"], "buyer": invoice.buyer["name"]}
        if any(line.is_self_billed for line in self.lines):
            text = _(
                "Self-billing: %(issuer)s issues the credited items in the name and on behalf of "
                "%(buyer)s, and nets them against the charges."
            )
            notes.append(text % names)
        if invoice.issuer:
            text = _("Issued by %(issuer)s in the name and on behalf of %(seller)s.")
            notes.append(text % {**names, "seller": invoice.seller["name"]})
        return [note for note in notes if note]

    @cached_property
    def offset(self) -> Decimal:
        return queries.offset_of(self.invoice) if self.invoice.is_credit_note else ZERO

    @property
    def payable(self) -> Decimal:
        """On the day of issue. Below zero, the buyer receives it."""
        return self.invoice.total + self.offset

    @property
    def size(self) -> Decimal:
        return abs(self.invoice.total)

    @property
    def payee(self) -> dict[str, str]:
        party: dict[str, str] = self.invoice.buyer if self.payable < 0 else self.invoice.seller
        return party

    @property
    def terms(self) -> str:
        invoice = self.invoice
        facts = {
            "amount": formats.money(abs(self.payable), invoice.currency),
            "offset": formats.money(self.offset, invoice.currency),
            "invoice": invoice.corrects,
            "due": formats.day(invoice.due_date),
            "reference": invoice.payment_reference,
        }
        parts = [_("%(offset)s is offset against invoice %(invoice)s.")] if self.offset else []
        if self.payable > 0:
            parts.append(_("%(amount)s is due by %(due)s, with the reference %(reference)s."))
        elif self.payable < 0:
            parts.append(_("%(amount)s is in your favour, and will be paid to you by %(due)s."))
        else:
            parts.append(_("No payment is due on this document."))
        return " ".join(parts) % facts
