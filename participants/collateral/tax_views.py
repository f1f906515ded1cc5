from collections.abc import Iterator
from typing import Any, ClassVar

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.http import HttpResponse
from django.urls import reverse, reverse_lazy
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from participants.collateral import tax
from participants.collateral.models import TaxRate
from participants.organisations.models import country_choices
from participants.organisations.queries import network_users
from portal import formats, time
from portal.access import Actor, Permission
from portal.web.forms import DayField, NumberField
from portal.web.lists import Action, ListPage, SearchFilter, Table, WhenColumn
from portal.web.pages import FormPage
from portal.web.work import WorkItem


def missing_vat_rate(actor: Actor) -> Iterator[WorkItem]:
    now = time.now()
    if tax.domestic_rate(timezone.localdate(now)) is None:
        title = str(_("Enter the VAT rate: credit limits and invoices need it"))
        yield WorkItem(str(_("Set-up")), title, now, reverse("vat-rate-new"), "CH-IT Art. 21.3")


class RateTable(Table):
    start_date = WhenColumn(_("Applies from"))
    kind = tables.Column(_("Tax"))
    name = tables.Column(_("Name"))
    country = tables.Column(_("Applies to"), empty_values=())
    rate = tables.Column(_("Rate"), attrs={"cell": {"class": "num"}})

    def render_country(self, record: TaxRate) -> str:
        country = record.get_country_display()
        if record.kind == TaxRate.Kind.VAT:
            return str(_("Sellers in %s") % country if country else _("The platform's country"))
        return str(record.member or (_("Members in %s") % country if country else _("All members")))

    def render_rate(self, record: TaxRate) -> str:
        return formats.percent(record.rate)


class RateFilters(django_filters.FilterSet):
    search = SearchFilter("name", "member__name", "member__eic")
    kind = django_filters.ChoiceFilter(
        label=_("Tax"), choices=TaxRate.Kind.choices, empty_label=_("Any")
    )


class RateList(ListPage):
    access = Permission.SETTLE
    title = _("Tax rates")
    lead = _(
        "A month of delivery bears the rates in force on its last day, on invoices and in credit "
        "limits alike. Of two for one day, the upper counts."
    )
    table_class = RateTable
    filterset_class = RateFilters
    empty_text = _("Enter the rate before the first auction: credit limits and invoices need it.")

    def rows(self) -> QuerySet[TaxRate]:
        return tax.rates()

    def actions(self) -> list[Action]:
        return [
            Action(_("New VAT rate"), reverse("vat-rate-new")),
            Action(_("New levy"), reverse("levy-new")),
            Action(_("New withholding tax"), reverse("withholding-new")),
        ]


class VatRateForm(forms.Form):
    start_date = DayField(label=_("Applies from"))
    rate = NumberField(label=_("Rate (%)"))
    country = forms.ChoiceField(
        label=_("Country"),
        choices=lambda: [("", _("The platform's own")), *country_choices()],
        required=False,
        help_text=_("Another country's rate is for invoices in the name of its operators."),
    )


class WithholdingForm(VatRateForm):
    country = forms.ChoiceField(
        label=_("Members in"),
        choices=lambda: [("", _("Any country")), *country_choices()],
        required=False,
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["member"] = forms.ModelChoiceField(
            network_users(), label=_("Or one member"), empty_label=_("Any member"), required=False
        )


class LevyForm(WithholdingForm):
    name = forms.CharField(label=_("Name"), max_length=60, help_text=_("As invoices print it."))
    field_order = ["name"]


class VatRateNew(FormPage):
    access = Permission.SETTLE
    kind: ClassVar[str] = TaxRate.Kind.VAT
    title = _("New VAT rate")
    lead = _("Credit limits follow at once. Invoices that are already issued do not change.")
    form_class: Any = VatRateForm
    submit_label = _("Save rate")
    cancel_url = reverse_lazy("vat-rates")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        tax.set_rate(actor=self.actor, kind=self.kind, **data | {"rate": data["rate"] / 100})
        return self.done(_("The rate is saved."), "vat-rates")


class LevyNew(VatRateNew):
    kind = TaxRate.Kind.LEVY
    title = _("New levy")
    lead = _(
        "A share of the net amount, added to invoices and credit limits. To end a levy, or to "
        "exempt somebody, enter its name with a rate of zero."
    )
    form_class = LevyForm


class WithholdingNew(VatRateNew):
    kind = TaxRate.Kind.WITHHOLDING
    title = _("New withholding tax")
    lead = _(
        "Where the law makes a member deduct tax, its invoices are grossed up so that the full "
        "amount remains (CH-IT Art. 43). A rate of zero ends that."
    )
    form_class = WithholdingForm
