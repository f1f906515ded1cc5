"""VAT, levies and gross-up. Invoices and credit limits both take them from here."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _
from stdnum.eu.vat import MEMBER_STATES

from participants.collateral.models import TaxRate
from participants.organisations.models import Membership, Organisation
from participants.organisations.queries import platform
from portal import periods
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Invalid
from portal.money import ZERO, rounded
from portal.prepared import Read, prepared
from portal.validation import one_line, required_text

Treatment = Organisation.TaxTreatment
Kind = TaxRate.Kind
MAX_RATE = Decimal("0.5")


@dataclass(frozen=True)
class Added:
    """What comes on top of a net amount."""

    levies: dict[str, Decimal]
    gross_up: Decimal
    vat: Decimal

    @property
    def levy(self) -> Decimal:
        return sum(self.levies.values(), ZERO)

    @property
    def total(self) -> Decimal:
        return self.levy + self.gross_up + self.vat

    def __sub__(self, other: "Added") -> "Added":
        levies = {name: amount - other.levies[name] for name, amount in self.levies.items()}
        return Added(levies, self.gross_up - other.gross_up, self.vat - other.vat)


@dataclass(frozen=True)
class Taxes:
    """The rates between one seller and one buyer for one month."""

    treatment: str
    vat: Decimal
    levies: dict[str, Decimal]
    withholding: Decimal

    def on(self, net: Decimal) -> Added:
        """Levies bear VAT (Directive 2006/112/EC, Art. 78). VAT is never grossed up (CH-IT 43)."""
        levies = {name: rounded(net * rate) for name, rate in self.levies.items()}
        base = net + sum(levies.values())
        gross = rounded(Fraction(base) / Fraction(1 - self.withholding)) if base > 0 else base
        return Added(levies, gross - base, rounded(base * self.vat))

    @property
    def combined_rate(self) -> Decimal:
        """One rate for bids, rounded up to 0.01 % so that it never holds too little."""
        if not (self.levies or self.withholding):
            return self.vat
        base = Fraction(1 + sum(self.levies.values()))
        factor = base / Fraction(1 - self.withholding) + base * Fraction(self.vat)
        return Decimal(math.ceil((factor - 1) * 10_000)).scaleb(-4)


@prepared
def _rates_for(ids: list[int]) -> QuerySet[TaxRate]:
    return TaxRate.objects.filter(Q(member=None) | Q(member__any=ids))


class Schedule:
    """Dated rates, read in one query. A month bears those in force on its last day."""

    def __init__(self, rows: Iterable[TaxRate]) -> None:
        # The last that applies wins: a member's own over its country's over everybody's.
        self.rows = sorted(rows, key=lambda r: (bool(r.member_id), r.country, r.start_date, r.pk))

    @classmethod
    def load(cls, member_ids: Collection[int] | None = None) -> "Schedule":
        if member_ids is None:
            return cls(TaxRate.objects.all())
        return cls.read(list(member_ids)).get()

    @classmethod
    def read(cls, member_ids: list[int]) -> Read["Schedule"]:
        return _rates_for.read(cls, ids=member_ids)

    def _in_force(self, month: date) -> list[TaxRate]:
        following = periods.next_month(month)
        return [row for row in self.rows if row.start_date < following]

    def vat(self, month: date, country: str = "") -> Decimal | None:
        """None until the platform has entered one. No country means the platform's own."""
        by_country = {r.country: r.rate for r in self._in_force(month) if r.kind == Kind.VAT}
        return by_country.get(country)

    def taxes(self, buyer: Organisation, month: date) -> Taxes:
        """On what the platform sells."""
        own = {
            (row.kind, row.name): row.rate
            for row in self._in_force(month)
            if row.country in ("", buyer.country) and row.member_id in (None, buyer.pk)
        }
        is_domestic = buyer.tax_treatment == Treatment.DOMESTIC
        return Taxes(
            treatment=buyer.tax_treatment,
            vat=(self.vat(month) if is_domestic else None) or Decimal(0),
            levies={name: r for (kind, name), r in sorted(own.items()) if kind == Kind.LEVY and r},
            withholding=own.get((Kind.WITHHOLDING, ""), Decimal(0)),
        )

    def operator_taxes(
        self, operator: Organisation, buyer: Organisation, month: date
    ) -> Taxes | None:
        """On what an operator sells. None while the VAT rate of its country is missing."""
        treatment = treatment_between(operator.country, buyer.country)
        vat: Decimal | None = Decimal(0)
        if treatment == Treatment.DOMESTIC:
            vat = self.vat(month, _vat_country(operator.country))
        return None if vat is None else Taxes(treatment, vat, {}, Decimal(0))


def _vat_country(country: str) -> str:
    return "" if country == platform().country else country


def treatment_between(seller: str, buyer: str) -> str:
    """From the two countries."""
    if buyer == seller:
        return Treatment.DOMESTIC
    in_union = {seller.lower(), buyer.lower()} <= set(MEMBER_STATES)
    return Treatment.REVERSE_CHARGE if in_union else Treatment.OUTSIDE_EU


def usual_treatment(organisation: Organisation) -> str:
    return treatment_between(platform().country, organisation.country)


def rates() -> QuerySet[TaxRate]:
    return TaxRate.objects.select_related("member").order_by("-start_date", "-pk")


def domestic_rate(on: date) -> Decimal | None:
    """The platform's VAT rate. None until it has entered one."""
    found = rates().filter(kind=Kind.VAT, country="", start_date__lte=on)
    return found.values_list("rate", flat=True).first()


@transaction.atomic
def set_rate(
    *,
    actor: Membership,
    kind: str,
    start_date: date,
    rate: Decimal,
    name: str = "",
    country: str = "",
    member: Organisation | None = None,
) -> TaxRate:
    """A rate of zero ends a levy or a withholding tax, or exempts a country or member from it."""
    actor.require(Permission.SETTLE)
    if not 0 <= rate <= MAX_RATE or rate != round(rate, 4):
        raise Invalid.at("rate", _("A rate lies from 0 to 50 %, in steps of 0.01 %."))
    if member and kind == Kind.VAT:
        raise Invalid.at("member", _("A VAT rate belongs to a country, not to a member."))
    if member and country:
        raise Invalid.at("member", _("Choose a country or a member, not both."))
    if kind == Kind.WITHHOLDING and not (member or country):
        raise Invalid.at("country", _("Choose the country or the member that must withhold."))
    row = TaxRate.objects.create(
        kind=kind,
        name=required_text(one_line(name), field="name", limit=60) if kind == Kind.LEVY else "",
        country=_vat_country(country) if kind == Kind.VAT else country,
        member=member,
        start_date=start_date,
        rate=rate,
    )
    details = {"rate": rate, "country": country}
    audit.record(actor, f"{kind}_rate.set", str(row), organisation=member, details=details)
    return row
