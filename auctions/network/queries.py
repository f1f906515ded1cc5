from django.db.models import QuerySet

from auctions.network.models import Border
from participants.organisations.models import Organisation
from participants.organisations.queries import members
from participants.organisations.roles import Kind


def borders() -> QuerySet[Border]:
    found = Border.objects.select_related("market").prefetch_related("operators__organisation")
    return found.order_by("code", "pk")


def operated_by(organisation: Organisation) -> QuerySet[Border]:
    found = Border.objects.filter(operators__organisation=organisation)
    return found.select_related("market").order_by("code", "pk")


def system_operators() -> QuerySet[Organisation]:
    return members().filter(kind=Kind.SYSTEM_OPERATOR)
