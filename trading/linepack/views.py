from collections.abc import Iterable
from typing import Any, ClassVar

from django import forms
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from auctions.storage.queries import is_tso
from portal import formats
from portal.access import Access, Audience, Permission
from portal.web.forms import DayField, NumberField, ReasonField, plain_form
from portal.web.lists import Action, ListPage
from portal.web.pages import FormPage, Page
from portal.web.request import PageRequest
from trading.linepack import files, operations, queries, tables
from trading.linepack.models import UNIT, Allocation, Day, Service, Subscription

Status = Subscription.Status
SETTINGS = ("currency", "priority", "is_open")


def is_offered(request: PageRequest) -> bool:
    return queries.services().exists()


def may_offer(request: PageRequest) -> bool:
    return is_tso(request.actor.organisation)


class _List(ListPage):
    access: ClassVar[Access] = Audience.MEMBER
    template_name = "trading/linepack/list.html"

    def tabs(self) -> list[tuple[str, Any]]:
        oversees = not self.actor.can(Permission.VIEW_RIGHTS)
        return [
            ("linepack", _("Network users") if oversees else _("Proportions")),
            *([("linepack-days", _("Gas days"))] if oversees else []),
            ("linepack-allocations", _("Allocations")),
            ("linepack-report", _("Monthly report")),
        ]

    def actions(self) -> list[Action]:
        if self.actor.can(Permission.NOMINATE):
            return [Action(_("Request linepack"), reverse("linepack-request"))]
        if not self.actor.can(Permission.SELL):
            return []
        if not queries.service_of(self.actor.organisation):
            return [Action(_("Offer linepack"), reverse("linepack-service"))]
        return [
            Action(_("Upload a gas day"), reverse("linepack-upload")),
            Action(_("Settings"), reverse("linepack-service")),
        ]


class Subscriptions(_List):
    title = _("Linepack flexibility")
    lead = _("An operator covers a part of each user's imbalance from its pipelines, for a fee.")
    table_class = tables.SubscriptionTable
    filterset_class = queries.SubscriptionFilters
    empty_text = _("No request yet. A network user asks, and the operator approves.")

    def rows(self) -> QuerySet[Subscription]:
        return queries.subscriptions()


class Days(_List):
    title = _("Linepack by gas day")
    table_class = tables.DayTable
    filterset_class = queries.DayFilters
    platform_columns = ("operator",)
    empty_text = _("A gas day is allocated when the operator uploads its figures.")

    def rows(self) -> QuerySet[Day]:
        return queries.days()


class Allocations(_List):
    title = _("Linepack allocations")
    lead = _("The imbalance is entry less exit on the gas day before.")
    table_class: ClassVar[Any] = tables.AllocationTable
    filterset_class = queries.AllocationFilters
    empty_text = _("Nothing has been allocated yet.")

    def rows(self) -> QuerySet[Allocation]:
        return queries.allocations()


class Report(Allocations):
    title = _("Monthly linepack report")
    lead = _("Open a month for its days. Fees are before tax, and go on the operator's invoice.")
    table_class = tables.ReportTable

    def records(self, rows: Any) -> Any:
        return queries.monthly_totals(rows)


class Settings(FormPage):
    access = Permission.SELL
    title = _("Your linepack service")
    lead = _("A change applies to what you upload from now on.")
    form_class = plain_form(Service, SETTINGS)
    cancel_url = reverse_lazy("linepack")

    def get_initial(self) -> dict[str, Any]:
        service = queries.service_of(self.actor.organisation) or Service()
        return {name: getattr(service, name) for name in SETTINGS}

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.set_service(actor=self.actor, **data)
        return self.done(_("Your linepack service is saved."), "linepack")


class PercentForm(forms.Form):
    percent = NumberField(
        label=_("Proportion (%)"), help_text=_("How much of your daily imbalance to cover.")
    )


class RequestForm(PercentForm):
    service = forms.ModelChoiceField(queries.services().filter(is_open=True), label=_("Operator"))
    portfolio = forms.CharField(
        label=_("Balancing group"),
        required=False,
        max_length=35,
        help_text=_("Needed only if you have several at this operator."),
    )
    field_order = ["service"]


class Request(FormPage):
    access = Permission.NOMINATE
    title = _("Request linepack")
    lead = _("Once approved, you pay the operator's unit fee of the day for what you are given.")
    form_class = RequestForm
    submit_label = _("Send the request")
    cancel_url = reverse_lazy("linepack")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operator = data.pop("service").operator
        subscription = operations.request(actor=self.actor, operator=operator, **data)
        return self.done(_("Your request is sent."), subscription)


class _Detail(Page):
    access: ClassVar[Access] = Audience.MEMBER
    template_name = "trading/linepack/detail.html"


class SubscriptionPage(_Detail):
    crumb = Action(_("Linepack flexibility"), reverse_lazy("linepack"))
    table_title = _("Proportions, the last one set first")

    def load(self) -> None:
        self.record: Any = get_object_or_404(queries.subscriptions(), pk=self.kwargs["pk"])
        self.title = str(self.record)
        self.table = tables.ProportionTable(self.record.proportions.all()[:100])

    def facts(self) -> Iterable[tuple[Any, Any]]:
        record = self.record
        yield _("Status"), record.get_status_display()
        yield _("Portfolio"), record.portfolio
        yield _("Requested"), formats.when(record.requested_at.replace(microsecond=0))
        if record.status == Status.REQUESTED:
            yield _("Proportion asked for"), formats.percent(record.requested_percent / 100)
        elif record.percent is not None:
            yield _("Proportion today"), formats.percent(record.percent / 100)
        if record.reason:
            yield _("Reason"), record.reason

    def actions(self) -> list[Action]:
        steps: dict[str, Any] = {}
        decides = self.actor.can(Permission.VALIDATE_USERS)
        if self.record.status == Status.REQUESTED and decides:
            steps = {"approve": _("Approve"), "refuse": _("Refuse")}
        elif self.record.status == Status.APPROVED and decides:
            steps = {"refuse": _("Revoke")}
        elif self.record.status == Status.APPROVED and self.actor.can(Permission.NOMINATE):
            steps = {"proportion": _("Change the proportion")}
        return [
            Action(label, reverse(f"linepack-{step}", args=[self.record.pk]))
            for step, label in steps.items()
        ]


class _Step(FormPage):
    def load(self) -> None:
        self.record = get_object_or_404(queries.subscriptions(), pk=self.kwargs["pk"])
        self.lead, self.cancel_url = str(self.record), self.record.get_absolute_url()


class ProportionForm(PercentForm):
    start_date = DayField(
        label=_("From gas day"), help_text=_("It replaces what you have set for later days.")
    )


class SetProportion(_Step):
    access = Permission.NOMINATE
    title = _("Change the proportion")
    form_class = ProportionForm

    def get_initial(self) -> dict[str, Any]:
        return {"start_date": queries.first_open_day(self.record.operator_id)}

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.set_proportion(actor=self.actor, subscription=self.record, **data)
        return self.done(_("Your proportion is saved."), self.record)


class Approve(_Step):
    access = Permission.VALIDATE_USERS
    title = _("Approve linepack")
    submit_label = _("Approve")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.approve(actor=self.actor, subscription=self.record)
        return self.done(_("The request is approved."), self.record)


class ReasonForm(forms.Form):
    reason = ReasonField()


class Refuse(_Step):
    access = Permission.VALIDATE_USERS
    form_class = ReasonForm
    dangerous = True

    def load(self) -> None:
        super().load()
        revokes = self.record.status == Status.APPROVED
        self.title = self.submit_label = _("Revoke linepack") if revokes else _("Refuse linepack")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.refuse(actor=self.actor, subscription=self.record, **data)
        return self.done(_("The network user has been told."), self.record)


class UploadForm(forms.Form):
    file = forms.FileField(label=_("File"), help_text=_("Excel or CSV, for up to 31 gas days."))


class Upload(FormPage):
    access = Permission.SELL
    template_name = "trading/linepack/upload.html"
    title = _("Upload a gas day")
    lead = _("It is allocated at once. Uploading a day again corrects it.")
    form_class = UploadForm
    submit_label = _("Allocate")
    cancel_url = reverse_lazy("linepack-days")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        first, *others = files.upload(actor=self.actor, content=data["file"].read())
        return self.done(_("Linepack is allocated."), "linepack-days" if others else first)


class Template(Page):
    access = Permission.SELL

    def get(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        return files.template(self.actor)


class DayPage(_Detail):
    crumb = Action(_("Linepack by gas day"), reverse_lazy("linepack-days"))
    table_title = _("Allocations")

    def load(self) -> None:
        self.record: Any = get_object_or_404(queries.versions(), pk=self.kwargs["pk"])
        self.title = _("Linepack on %s") % formats.day(self.record.gas_day)
        rows = queries.allocations_of(self.record)
        self.table = tables.AllocationTable(rows, exclude=("gas_day", "operator"))

    def facts(self) -> Iterable[tuple[Any, Any]]:
        day = self.record
        yield _("Operator"), day.organisation
        yield _("Version"), f"{day.version} ({day}), {formats.when(day.allocated_at)}"
        for label, volume in (
            (_("Offered each way"), day.offered),
            (_("To long users"), day.long),
            (_("To short users"), day.short),
        ):
            yield label, f"{formats.number(volume)} {UNIT}"
        for label, fee in ((_("Long"), day.positive_fee), (_("Short"), day.negative_fee)):
            yield _("Unit fee: %s") % label, f"{formats.exact_money(fee)} {day.currency}/{UNIT}"
        yield _("Fees"), formats.money(day.fees, day.currency)
        yield _("Order of service"), day.get_priority_display()
        if day.ignored:
            yield _("Left out, since not approved"), ", ".join(day.ignored)

    def actions(self) -> list[Action]:
        others = {
            _("Replaced: see the correction"): getattr(self.record, "correction", None),
            _("Version before"): self.record.corrects,
        }
        return [Action(label, day.get_absolute_url()) for label, day in others.items() if day]
