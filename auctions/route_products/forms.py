from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from auctions.gas.forms import SELLERS, AuctionForm
from auctions.points.queries import operated_points
from auctions.route_products.operations import MAX_LEGS, MECHANISMS, Leg

NUMBERS = range(1, MAX_LEGS + 1)


class RouteForm(AuctionForm):
    point = capacity_type = None  # type: ignore[assignment]
    mechanism = forms.ChoiceField(
        label=_("Mechanism"), choices=[(each.value, each.label) for each in MECHANISMS]
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        legs: dict[str, forms.Field] = {}
        for number in NUMBERS:
            legs[f"point_{number}"] = forms.ModelChoiceField(
                operated_points(None),
                label=_("Point %d") % number,
                to_field_name="code",
                required=number <= 2,
            )
            legs[f"type_{number}"] = forms.ChoiceField(
                label=_("Capacity type at point %d") % number, choices=SELLERS
            )
        self.fields = legs | self.fields


def pop_legs(data: dict[str, Any]) -> list[Leg]:
    legs = [Leg(data.pop(f"point_{number}"), data.pop(f"type_{number}")) for number in NUMBERS]
    return [leg for leg in legs if leg.point]
