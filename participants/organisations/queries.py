from typing import Any

import django_filters
from django.db.models import QuerySet
from django_scopes import scopes_disabled

from participants.organisations.models import Membership, Organisation
from participants.organisations.roles import Kind
from portal.web.lists import SearchFilter


@scopes_disabled()
def platform() -> Organisation:
    """The platform's own organisation. Its details are on every invoice, and so no secret."""
    return Organisation.objects.get(kind=Kind.PLATFORM)


@scopes_disabled()
def memberships_of(user: Any) -> list[Membership]:
    found = Membership.objects.filter(user=user.pk).select_related("organisation", "user")
    return list(found.order_by("pk"))


def members() -> QuerySet[Organisation]:
    """Admitted system operators and network users, as far as the scope reaches."""
    outside = [Organisation.Status.APPLIED, Organisation.Status.REFUSED]
    admitted = Organisation.objects.exclude(status__in=outside).exclude(kind=Kind.PLATFORM)
    return admitted.order_by("name", "pk")


def network_users() -> QuerySet[Organisation]:
    return members().filter(kind=Kind.NETWORK_USER)


class MemberFilters(django_filters.FilterSet):
    search = SearchFilter("name", "eic", "vat_number")
