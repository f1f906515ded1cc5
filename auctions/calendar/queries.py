import django_filters
from django.db.models import F, QuerySet
from django.utils.translation import gettext_lazy as _

from auctions.calendar.models import Product
from auctions.lifecycle.models import Auction, Horizon
from auctions.lifecycle.queries import auctions, border_choices
from participants.organisations.models import Organisation


def products() -> QuerySet[Product]:
    return Product.objects.select_related("border__market").order_by("pk")


def running() -> QuerySet[Product]:
    """Active products whose seller may still sell on their border."""
    return products().filter(
        is_active=True,
        seller__status=Organisation.Status.APPROVED,
        border__operators__organisation=F("seller"),
    )


def auctions_of(product: Product) -> QuerySet[Auction]:
    return auctions().filter(edition__product=product)


class ProductFilters(django_filters.FilterSet):
    border = django_filters.ChoiceFilter(
        "border__code", label=_("Border"), choices=border_choices, empty_label=_("Any")
    )
    horizon = django_filters.ChoiceFilter(
        label=_("Horizon"), choices=Horizon.choices, empty_label=_("Any")
    )
