from collections.abc import Iterator

import django_filters
from django.db.models import Case, F, OuterRef, QuerySet, Subquery, When
from django.utils.translation import gettext_lazy as _

from participants.collateral.models import Modification
from participants.ledger import queries as ledger
from participants.ledger.models import Account, Entry
from portal import formats
from portal.access import Actor
from portal.web.lists import DayFilter, SearchFilter
from portal.web.work import WorkItem


def statement() -> QuerySet[Entry]:
    """The movements on business accounts, each with its `change` and the `balance` after it."""
    movements = ledger.on_account(Account.DEPOSIT)
    so_far = movements.filter(
        organisation=OuterRef("organisation"), currency=OuterRef("currency"), pk__lte=OuterRef("pk")
    )
    sums = so_far.values("organisation").annotate(sum=-ledger.net_debit(Account.DEPOSIT))
    change = Case(When(credit=Account.DEPOSIT, then=F("amount")), default=-F("amount"))
    found = movements.annotate(change=change, balance=Subquery(sums.values("sum")))
    return found.select_related("organisation").order_by("-pk")


def modifications() -> QuerySet[Modification]:
    return Modification.objects.select_related("organisation", "guarantee").order_by("-pk")


def waiting_modifications(actor: Actor) -> Iterator[WorkItem]:
    """The platform decides them all. A member has to pay in for a change to cash."""
    waiting = modifications().filter(status=Modification.Status.PENDING)
    for each in waiting if actor.is_platform else waiting.filter(kind=Modification.Kind.TO_CASH):
        title = f"{each.organisation}: {formats.money(each.amount, each.currency)}"
        kind = each.get_kind_display()
        yield WorkItem(kind, title, each.due_at, each.get_absolute_url(), "CH-IT Art. 22.5")


class StatementFilters(django_filters.FilterSet):
    search = SearchFilter("description", "reference", "organisation__name", "organisation__eic")
    since = DayFilter("value_date", "gte", label=_("From"))
    until = DayFilter("value_date", "lte", label=_("To"))


class ModificationFilters(django_filters.FilterSet):
    search = SearchFilter("guarantee__number", "organisation__name", "organisation__eic")
    status = django_filters.ChoiceFilter(
        label=_("Status"), choices=Modification.Status.choices, empty_label=_("Any")
    )
