import re
from collections.abc import Mapping
from datetime import datetime
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from auctions.curtailment.models import Trigger
from auctions.network.models import Border
from portal import periods
from portal.spreadsheets import CellError, read_integer
from portal.web.forms import ReasonField, WallClockField, in_zone


class RemainingField(forms.CharField):
    """One figure, or a pasted column or row of them."""

    widget = forms.Textarea({"rows": 2})

    def clean(self, value: Any) -> int | list[int]:
        figures = []
        for number, cell in enumerate(re.split(r"\r\n|[\r\n\t;]", super().clean(value)), 1):
            try:
                figures.append(read_integer(cell.strip() or None, units=("MW",)))
            except CellError as error:
                message = _("Figure %(number)d: %(cause)s") % {"number": number, "cause": error}
                raise forms.ValidationError(message) from None
        return figures[0] if len(figures) == 1 else figures


class CurtailmentForm(forms.Form):
    border: Any = forms.ModelChoiceField(Border.objects.none(), label=_("Border"), empty_label=None)
    trigger = forms.ChoiceField(label=_("Triggering event"), choices=Trigger.choices)
    start = WallClockField(label=_("From"))
    end = WallClockField(label=_("Until"))
    remaining = RemainingField(
        label=_("Remaining capacity (MW)"),
        max_length=30_000,
        help_text=_("For all holders together: one figure, or a pasted one for each slot."),
    )
    reason = ReasonField(help_text=_("This is published, and sent to the holders."))

    def __init__(self, *args: Any, borders: QuerySet[Border], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["border"].queryset = borders  # type: ignore[attr-defined]
        markets = {border.market for border in borders}
        if len(markets) > 1:
            self.fields["border"].label_from_instance = lambda b: f"{b} ({b.market})"  # type: ignore[attr-defined]
        for name in ("start", "end"):
            self._ask_which_hour(name, {market.zone for market in markets})

    def _ask_which_hour(self, name: str, zones: set[Any]) -> None:
        """Add a choice such as CEST or CET, if the time that was sent occurs twice."""
        try:
            wall_clock = self.fields[name].clean(self.data.get(name))
        except forms.ValidationError:
            return
        readings = [wall_clock.replace(tzinfo=z, fold=fold) for z in zones for fold in (0, 1)]
        if names := dict.fromkeys(each.tzname() for each in readings if periods.is_repeated(each)):
            self.fields[f"{name}_zone"] = forms.ChoiceField(
                label=_("“%s” is in") % self.fields[name].label,
                choices=[("", "–"), *((each, each) for each in names)],
                required=False,
            )


def period_from(data: Mapping[str, Any]) -> dict[str, datetime]:
    zone = data["border"].market.zone
    return {
        name: in_zone(data[name], zone, field=name, name=data.get(f"{name}_zone", ""))
        for name in ("start", "end")
    }
