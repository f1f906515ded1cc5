"""What the balancing pages and routes share."""

from typing import Any, ClassVar

from django import forms
from django.utils.translation import gettext_lazy as _
from rest_framework.request import Request

from portal.access import Access, Audience
from portal.api.base import ApiView
from portal.errors import Fault, refuse_faults
from portal.web.forms import DayField
from portal.web.lists import ListPage
from trading.balancing.access import require_reader
from trading.balancing.models import Direction, Product


class TabPage(ListPage):
    access: ClassVar[Access] = Audience.MEMBER
    template_name = "trading/balancing/list.html"

    def load(self) -> None:
        require_reader(self.actor)


class ReaderRoute(ApiView):
    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        require_reader(self.actor)


class ChoiceForm(forms.Form):
    """Which offers a page shows."""

    day = DayField(label=_("Dispatch day"))
    product = forms.ChoiceField(label=_("Product"), choices=Product.choices)
    direction = forms.ChoiceField(label=_("Direction"), choices=Direction.choices)


def cleaned(form: forms.Form) -> dict[str, Any]:
    """A small form's values, or a refusal that names its fields."""
    refuse_faults(
        [
            Fault(name, f"{form[name].label}: {message}")
            for name, messages in form.errors.items()
            for message in messages
        ]
    )
    return form.cleaned_data
