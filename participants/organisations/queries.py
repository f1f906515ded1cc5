from collections.abc import Collection
from typing import Any

import django_filters
from django.apps import apps
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _
from django_scopes import scopes_disabled

from participants.organisations.models import Membership, Organisation
from participants.organisations.roles import Kind
from portal.prepared import prepared
from portal.web.lists import SearchFilter

MEMBER_KINDS = [(kind, kind.label) for kind in (Kind.NETWORK_USER, Kind.SYSTEM_OPERATOR)]


@scopes_disabled()
def platform() -> Organisation:
    """The platform's own organisation. Its details are on every invoice, and so no secret."""
    return Organisation.objects.get(kind=Kind.PLATFORM)


@prepared
def _memberships(user: int) -> QuerySet[Membership]:
    return (
        Membership.objects.filter(user=user).select_related("organisation", "user").order_by("pk")
    )


@scopes_disabled()
def memberships_of(user: Any) -> list[Membership]:
    return _memberships(user=user.pk)


def members() -> QuerySet[Organisation]:
    """Admitted system operators and network users, as far as the scope reaches."""
    outside = [Organisation.Status.APPLIED, Organisation.Status.REFUSED]
    admitted = Organisation.objects.exclude(status__in=outside).exclude(kind=Kind.PLATFORM)
    return admitted.order_by("name", "pk")


def network_users() -> QuerySet[Organisation]:
    return members().filter(kind=Kind.NETWORK_USER)


def directory() -> QuerySet[Organisation]:
    """Today's members, whose names are public (RBP 5.2.vii, 5.3.iii). Show nothing else of them."""
    with scopes_disabled():
        return members().exclude(status=Organisation.Status.TERMINATED)


def borders() -> QuerySet[Any]:
    """By name, because the network lies in the layer above."""
    return apps.get_model("network", "Border").objects.order_by("market", "code")


@scopes_disabled()
def operators_of(border_codes: Collection[str]) -> list[Organisation]:
    sellers = borders().filter(code__in=border_codes).values("operators__organisation")
    return list(directory().filter(pk__in=sellers))


class DirectoryFilters(django_filters.FilterSet):
    search = SearchFilter("name", "eic")
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=MEMBER_KINDS, empty_label=_("Any"))


class MemberFilters(DirectoryFilters):
    search = SearchFilter("name", "eic", "vat_number", "acer_code")
