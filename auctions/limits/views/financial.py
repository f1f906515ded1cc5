from typing import Any, ClassVar

import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from auctions.limits import files, operations, queries
from auctions.limits.models import FinancialLimit, Lock, Step
from portal import formats
from portal.access import Access, Audience, Permission
from portal.web.forms import NumberField
from portal.web.lists import Action, CodeColumn, ListPage, MoneyColumn, Table, WhenColumn
from portal.web.pages import FormPage, Page

_TO_LIMIT = ("limit", [tables.A("pk")])


class LimitsList(ListPage):
    """A list under the tabs of the limits' pages."""

    access: ClassVar[Access] = Audience.MEMBER
    template_name = "auctions/limits/list.html"

    @property
    def is_operator(self) -> bool:
        return bool(self.actor.can(Permission.SET_LIMITS))


class _Amounts(Table):
    currency = tables.Column(_("Currency"), visible=False)
    amount = MoneyColumn(_("Limit"))
    locked = MoneyColumn(_("Locked"))
    free = MoneyColumn(_("Free"))
    set_at = WhenColumn(_("Limit set"))


class OperatorsTable(_Amounts):
    organisation = tables.Column(_("Network user"), "organisation__name", linkify=_TO_LIMIT)
    eic = CodeColumn(_("EIC"), "organisation__eic")

    class Meta:
        sequence = ("organisation", "eic", "...")


class UsersTable(_Amounts):
    operator = tables.Column(_("Operator"), "operator__name", linkify=_TO_LIMIT)

    class Meta:
        sequence = ("operator", "...")


class PlatformTable(_Amounts):
    organisation = tables.Column(_("Network user"))
    operator = tables.Column(_("Operator"))

    class Meta:
        sequence = ("organisation", "operator", "...")
        exclude = ("locked", "free")


class Limits(LimitsList):
    title = _("Gas limits")
    filterset_class = queries.LimitFilters

    def load(self) -> None:
        table: type[Table] = UsersTable
        self.lead = _("Your gas bids lock part of each operator's limit. A bid over it is refused.")
        self.empty_text = _("No operator has granted you a limit yet. Until one does, it is zero.")
        if self.is_operator:
            table = OperatorsTable
            self.lead = _("What each network user's bids may lock with you, over all auctions.")
            self.empty_text = _("Set a limit for each network user. Without one, it is zero.")
        elif self.actor.is_platform:
            table = PlatformTable
            self.lead = _("What operators have granted. Only the two sides see the locks.")
            self.empty_text = _("No operator has granted a limit yet.")
        self.table_class = table  # type: ignore[misc]

    def rows(self) -> QuerySet[FinancialLimit]:
        return queries.limits(self.actor)

    def actions(self) -> list[Action]:
        if not self.is_operator:
            return []
        return [
            Action(_("Set a limit"), reverse("limit-set")),
            Action(_("Upload limits"), reverse("limits-upload")),
        ]


class StepTable(Table):
    at = WhenColumn(_("When"))
    kind = tables.Column(_("Event"))
    reference = CodeColumn(_("Auction or booking"))
    currency = tables.Column(_("Currency"), visible=False)
    change = MoneyColumn(_("Change"))
    granted = MoneyColumn(_("Limit"))
    locked = MoneyColumn(_("Locked"))
    free = MoneyColumn(_("Free"))


class LimitDetail(LimitsList):
    template_name = "auctions/limits/detail.html"
    table_class = StepTable
    filterset_class = queries.StepFilters
    empty_text = ""

    def load(self) -> None:
        queries.require_side(self.actor)
        self.limit = get_object_or_404(queries.limits(self.actor), pk=self.kwargs["pk"])
        self.title = str(self.limit)
        self.locks = list(queries.locks(self.limit))

    def rows(self) -> QuerySet[Step]:
        return queries.trail(self.limit)

    def actions(self) -> list[Action]:
        if not self.is_operator:
            return []
        actions = [Action(_("Change the limit"), reverse("limit-change", args=[self.limit.pk]))]
        if any(lock.status == Lock.Status.WON for lock in self.locks):
            actions.insert(
                0, Action(_("Release locks"), reverse("limit-release", args=[self.limit.pk]))
            )
        return actions


class AmountForm(forms.Form):
    amount = NumberField(
        label=_("Limit"),
        help_text=_("Below what is locked, the locks stand, and the user can only lower its bids."),
    )


class GrantForm(AmountForm):
    organisation: Any = forms.ModelChoiceField(None, label=_("Network user"), to_field_name="eic")
    currency = forms.CharField(
        label=_("Currency"), max_length=3, help_text=_("That of your tariffs.")
    )
    field_order = ["organisation", "amount", "currency"]

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.fields["organisation"].queryset = queries.network_users()  # type: ignore[attr-defined]


class SetLimit(FormPage):
    access = Permission.SET_LIMITS
    title = _("Set a financial limit")
    lead = _("It applies at once, and replaces the user's limit in this currency.")
    form_class = GrantForm
    submit_label = _("Set the limit")
    cancel_url = reverse_lazy("limits")

    def get_initial(self) -> dict[str, Any]:
        return {"currency": queries.currency_of(self.actor.organisation)}

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        data["currency"] = data["currency"].upper()
        return self.done(_("The limit is set."), operations.grant(actor=self.actor, **data))


class _OfOneLimit(FormPage):
    access = Permission.SET_LIMITS

    def load(self) -> None:
        self.limit = get_object_or_404(queries.limits(self.actor), pk=self.kwargs["pk"])
        self.cancel_url = self.limit.get_absolute_url()


class ChangeLimit(_OfOneLimit):
    title = _("Change the limit")
    form_class = AmountForm
    submit_label = _("Set the limit")

    def load(self) -> None:
        super().load()
        self.lead = str(self.limit)

    def get_initial(self) -> dict[str, Any]:
        return {"amount": self.limit.amount}

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        user, currency = self.limit.organisation, self.limit.currency
        operations.grant(actor=self.actor, organisation=user, currency=currency, **data)
        return self.done(_("The limit is set."), self.limit)


class Release(_OfOneLimit):
    title = _("Release locks")
    submit_label = _("Release")

    def load(self) -> None:
        super().load()
        message = _("%s can bid with these amounts again at once. A release cannot be undone.")
        self.lead = message % self.limit.organisation

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form()
        form.fields["references"] = forms.MultipleChoiceField(
            label=_("Locks of successful bids"),
            widget=forms.CheckboxSelectMultiple,
            choices=[
                (lock.reference, f"{lock.reference}: {formats.money(lock.amount, lock.currency)}")
                for lock in queries.locks(self.limit).filter(status=Lock.Status.WON)
            ],
        )
        return form

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.release_won(actor=self.actor, limit=self.limit, **data)
        return self.done(_("The locks are released."), self.limit)


class UploadForm(forms.Form):
    file = forms.FileField(
        label=_("File"),
        help_text=_("Excel or CSV, with the columns EIC, Currency and Limit."),
    )


class Upload(FormPage):
    access = Permission.SET_LIMITS
    template_name = "auctions/limits/upload.html"
    title = _("Upload limits")
    lead = _(
        "All the file's limits apply at once, or none if a row is wrong. "
        "A user left out, or with an empty limit, keeps what it has."
    )
    form_class = UploadForm
    submit_label = _("Set the limits")
    cancel_url = reverse_lazy("limits")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        grants = files.read_grants(data["file"].read())
        operations.grant_all(actor=self.actor, grants=grants)
        return self.done(_("Limits set: %d.") % len(grants), "limits")


class Template(Page):
    access = Permission.SET_LIMITS

    def get(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        return files.template(self.actor)
