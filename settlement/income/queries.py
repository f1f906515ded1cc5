"""Congestion income by border and month of delivery, and each operator's part of it."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

import django_filters
from django.db.models import Case, F, Q, QuerySet, Sum, When
from django.db.models.functions import TruncMonth
from django.utils.translation import gettext_lazy as _
from django_scopes import scopes_disabled

from auctions.curtailment.booking import KEY as CURTAILMENT
from auctions.network.models import Border, BorderOperator
from auctions.results.charges import CHARGE, REVERSAL
from participants.ledger.models import INTEREST_KEY, Account
from participants.ledger.queries import on_account
from participants.organisations.models import Organisation
from portal.access import Actor, Permission
from portal.money import ZERO, instalments
from portal.web.lists import DayFilter
from settlement.income.attribution import with_border
from settlement.income.models import Agreement

Shares = dict[Organisation, Fraction]


@dataclass(frozen=True)
class Income:
    """A border's month, and one operator's part of it. What lowers the income is below zero."""

    month: date
    border: Border
    currency: str
    sold: Decimal
    cancelled: Decimal
    reimbursed: Decimal
    corrected: Decimal
    total: Decimal
    operator: Organisation
    share: Decimal
    amount: Decimal


def may_read(actor: Actor | None) -> bool:
    return actor is not None and any(map(actor.can, (Permission.SETTLE, Permission.FOLLOW_SALES)))


def operators_of(border: Border) -> list[Organisation]:
    rows = BorderOperator.objects.filter(border=border).select_related("organisation")
    return [row.organisation for row in rows.order_by("organisation")]


class Sharing:
    """A border's agreements. Without one, its operators share equally."""

    def __init__(self, border: Border) -> None:
        self.border = border
        self.operators = operators_of(border)
        self.agreements = list(agreements().filter(border=border))

    def in_month(self, month: date) -> Shares:
        for agreement in self.agreements:
            if agreement.month <= month:
                shares = sorted(agreement.shares.all(), key=lambda share: share.operator_id)
                return {share.operator: Fraction(share.rate) for share in shares if share.rate}
        return {operator: Fraction(1, len(self.operators)) for operator in self.operators}


def agreements() -> QuerySet[Agreement]:
    found = Agreement.objects.select_related("border__market").order_by("-month", "-pk")
    with scopes_disabled():
        return found.prefetch_related("shares__operator")


@scopes_disabled()  # only sums over all buyers leave this module
def entries() -> QuerySet[Any]:
    found = on_account(Account.INCOME).exclude(key__startswith=INTEREST_KEY)
    return with_border(found).filter(border_id__isnull=False)


@scopes_disabled()
def income(found: QuerySet[Any], actor: Actor | None = None) -> list[Income]:
    """Of `entries()`, newest month first. An operator gets its own parts alone."""
    own = actor.organisation if actor and not actor.is_platform else None
    return [row for row in _income(found) if own in (None, row.operator)]


def _income(found: QuerySet[Any]) -> Iterator[Income]:
    earned = Case(When(credit=Account.INCOME, then="amount"), default=-F("amount"))
    kinds = (CHARGE, REVERSAL, CURTAILMENT)
    sums = (
        found.annotate(month=TruncMonth("value_date"))
        .values_list("month", "border_id", "currency")
        .annotate(
            total=Sum(earned),
            **{k[:-1]: Sum(earned, filter=Q(key__startswith=k), default=ZERO) for k in kinds},
        )
        .order_by("-month", "border_id", "currency")
    )
    sharing: dict[int, Sharing] = {}
    for month, border_id, currency, total, sold, cancelled, reimbursed in sums:
        if border_id not in sharing:
            sharing[border_id] = Sharing(Border.objects.get(pk=border_id))
        shares = sharing[border_id].in_month(month)
        parts = instalments([Fraction(total) * share for share in shares.values()])
        for (operator, share), amount in zip(shares.items(), parts, strict=True):
            yield Income(
                month=month,
                border=sharing[border_id].border,
                currency=currency,
                sold=sold,
                cancelled=cancelled,
                reimbursed=reimbursed,
                corrected=total - sold - cancelled - reimbursed,
                total=total,
                operator=operator,
                share=round(Decimal(share.numerator) / share.denominator, 4),
                amount=amount,
            )


class IncomeFilters(django_filters.FilterSet):
    border = django_filters.CharFilter(label=_("Border"), method="on_border")
    since = DayFilter("value_date", "gte", label=_("Delivery from"))
    until = DayFilter("value_date", "lte", label=_("Delivery to"))

    def on_border(self, found: QuerySet[Any], name: str, code: str) -> QuerySet[Any]:
        return found.filter(border_id__in=Border.objects.filter(code__icontains=code).values("pk"))
