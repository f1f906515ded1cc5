"""Which VAT an organisation pays."""

from datetime import date
from decimal import Decimal

from django.db.models import QuerySet
from stdnum.eu.vat import MEMBER_STATES

from participants.collateral.models import VatRate
from participants.organisations.models import Organisation
from participants.organisations.queries import platform

Treatment = Organisation.TaxTreatment


def usual_treatment(organisation: Organisation) -> str:
    seller, buyer = platform().country, organisation.country
    if buyer == seller:
        return Treatment.DOMESTIC
    in_union = {seller.lower(), buyer.lower()} <= set(MEMBER_STATES)
    return Treatment.REVERSE_CHARGE if in_union else Treatment.OUTSIDE_EU


def rates() -> QuerySet[VatRate]:
    return VatRate.objects.order_by("-start_date", "-pk")


def domestic_rate(on: date) -> Decimal | None:
    """None until the platform has entered one."""
    return rates().filter(start_date__lte=on).values_list("rate", flat=True).first()


def rate_for(organisation: Organisation, domestic: Decimal | None) -> Decimal:
    is_domestic = organisation.tax_treatment == Treatment.DOMESTIC
    return domestic if is_domestic and domestic else Decimal(0)
