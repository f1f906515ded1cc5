from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from auctions.comfort.models import DATES, PARAMETERS, ComfortBid
from auctions.points.models import Point, PointOperator
from auctions.validation.queries import admitted
from participants.organisations.roles import Kind
from portal.web.forms import DateInput, plain_form

_Parsed = plain_form(
    ComfortBid,
    [name for name in PARAMETERS if name != "operator"],
    **dict.fromkeys(DATES, DateInput),
)


class ComfortForm(_Parsed):  # type: ignore[misc, valid-type]
    field_order = [
        *("point", "operator", "runtime", "mechanism", "unit", "premium_unit"),
        *DATES,
        *("own_quality", "is_firm"),
    ]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        operated = Point.objects.filter(pk__in=PointOperator.objects.values("point"))
        self.fields["point"].queryset = operated.order_by("name", "code")
        operators = admitted(Kind.SYSTEM_OPERATOR)
        self.fields["operator"] = forms.ModelChoiceField(
            operators.filter(pk__in=PointOperator.objects.values("organisation")).order_by("name"),
            required=False,
            label=_("Capacity"),
            empty_label=_("Bundled"),
            help_text=_("For unbundled capacity, choose the operator that sells it."),
        )
        self.order_fields(self.field_order)
