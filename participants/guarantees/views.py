from typing import Any

import django_tables2 as tables
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse, reverse_lazy
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_countries import countries

from participants.collateral.forms import ReasonForm
from participants.collateral.operations import require_user_admin
from participants.collateral.pages import Record, Step, Tab
from participants.guarantees import forms, operations, queries, ratings, terms, upkeep
from participants.guarantees.models import Guarantee
from portal.access import Audience, Permission
from portal.documents.uploads import Upload
from portal.documents.views import serve
from portal.web.forms import in_zone
from portal.web.lists import Action, CodeColumn, MoneyColumn, StatusColumn, Table, WhenColumn
from portal.web.pages import FormPage, Page


class GuaranteeTable(Table):
    number = CodeColumn(_("Guarantee"), linkify=True)
    organisation = tables.Column(_("Organisation"))
    bank_name = tables.Column(_("Bank"))
    available = MoneyColumn(_("Amount"))
    last_covered_date = WhenColumn(_("Secures delivery until"))
    valid_until = WhenColumn(_("Valid until"))
    status = StatusColumn(_("Status"))


class GuaranteeList(Tab):
    title = _("Guarantees")
    lead = _("A guarantee counts for an auction if it lasts 30 days beyond the month of delivery.")
    table_class = GuaranteeTable
    filterset_class = queries.GuaranteeFilters
    empty_text = _("A bank guarantee can stand in for cash. The template shows what it must say.")

    def rows(self) -> QuerySet[Guarantee]:
        return queries.guarantees()

    def actions(self) -> list[Action]:
        found = [Action(_("Terms and template"), reverse("guarantee-terms"))]
        if self.actor.can(Permission.MANAGE_ORGANISATION) and not self.actor.is_platform:
            found.insert(0, Action(_("Submit a guarantee"), reverse("guarantee-new")))
        return found


class GuaranteeDetail(Record):
    template_name = "participants/guarantees/detail.html"
    source = queries.guarantees

    def load(self) -> None:
        super().load()
        self.title = _("Guarantee %s") % self.subject
        self.successor = self.subject.successors.exclude(status__in=["refused", "withdrawn"]).last()


class GuaranteeNew(FormPage):
    access = Permission.MANAGE_ORGANISATION
    template_name = "participants/guarantees/new.html"
    title: Any = _("Submit a guarantee")
    lead = _("Once accepted, it counts from the fourth working day after the platform receives it.")
    form_class = forms.GuaranteeForm
    submit_label = _("Submit guarantee")
    cancel_url: Any = reverse_lazy("guarantees")
    earlier: Guarantee | None = None

    def load(self) -> None:
        require_user_admin(self.actor)
        if self.kwargs:
            self.earlier = earlier = get_object_or_404(queries.guarantees(), **self.kwargs)
            self.title = _("Renew, amend or replace guarantee %s") % earlier
            self.lead = _(
                "Enter the terms as they will stand. Once accepted, they replace the old."
            )
            self.initial = {name: getattr(earlier, name) for name in operations.TERMS}
            self.initial["amount"] = earlier.amount - earlier.released
            self.cancel_url = earlier.get_absolute_url()

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        for name in ("document", "parent_guarantee"):
            data[name] = data[name] and Upload.of(data[name])
        guarantee = operations.submit(actor=self.actor, replaces=self.earlier, **data)
        return self.done(_("The guarantee is submitted."), guarantee)


class _GuaranteeStep(Step):
    access = Permission.MANAGE_COLLATERAL
    source = queries.guarantees
    argument = "guarantee"
    summary = "participants/guarantees/facts.html"


class GuaranteeOriginal(_GuaranteeStep):
    title = submit_label = _("Record the original")
    consequence = _("Its arrival starts the four working days of Art. 19.3 and 19.5.")
    form_class = forms.OriginalForm
    operation = operations.record_original
    success = _("The original is recorded.")

    def call(self, data: dict[str, Any]) -> Any:
        at = in_zone(data["received_at"], timezone.get_default_timezone(), field="received_at")
        return super().call({"received_at": at})


class GuaranteeAccept(_GuaranteeStep):
    title = submit_label = _("Accept guarantee")
    consequence = _(
        "It becomes collateral, and any guarantee that it replaces ends. If that would take the "
        "credit limit below zero, it is refused instead (Art. 22.2)."
    )
    form_class = forms.AcceptanceForm

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        decided = operations.accept(actor=self.actor, guarantee=self.subject, **data)
        if decided.status == Guarantee.Status.ACCEPTED:
            return self.done(_("The guarantee is accepted."), decided)
        messages.error(self.request, _("The guarantee had to be refused."))
        return redirect(decided)


class GuaranteeRefuse(_GuaranteeStep):
    title = submit_label = _("Refuse guarantee")
    form_class = ReasonForm
    operation = operations.refuse
    dangerous = True
    success = _("The guarantee is refused, and the member is told why.")


class GuaranteeWithdraw(_GuaranteeStep):
    access = Permission.MANAGE_ORGANISATION
    for_user_admin = True
    title = submit_label = _("Take back guarantee")
    consequence = _("The platform will not consider it. You can submit it again later.")
    operation = operations.withdraw
    success = _("The guarantee is taken back.")


class GuaranteeRatings(_GuaranteeStep):
    title = submit_label = _("Record new ratings")
    form_class = forms.RatingsForm
    operation = upkeep.record_ratings
    success = _("The ratings are recorded.")

    def load(self) -> None:
        super().load()
        self.initial = {field: getattr(self.subject, field) for field in ratings.SCALES}
        affected = (f"{g} ({g.organisation})" for g in upkeep.of_same_bank(self.subject))
        self.consequence = _(
            "If no rating reaches the floor, each member has five working days to replace its "
            "guarantee (Art. 19.1(h)). This concerns: %s."
        ) % ", ".join(affected)


class Terms(Page):
    access = Audience.PUBLIC
    template_name = "participants/guarantees/terms.html"
    title = _("Terms for bank guarantees")
    lead = _("Give your bank this page and the template.")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        published = terms.published()
        names = sorted(str(countries.name(code)) for code in published["countries"])
        return super().get_context_data(**published, country_names=names)


class TemplateDownload(Page):
    access = Audience.PUBLIC

    def get(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        if document := terms.template():
            return serve(document)
        messages.info(request, _("The template is being made. Try again in a moment."))
        return redirect("guarantee-terms")


class PlatformBankEdit(FormPage):
    access = Permission.MANAGE_COLLATERAL
    title = _("The platform’s bank")
    lead = _("Every guarantee names it (Art. 19.2(d)). Saving issues a new template.")
    form_class = forms.PlatformBankForm
    cancel_url = reverse_lazy("guarantee-terms")

    def load(self) -> None:
        if bank := terms.platform_bank():
            self.initial = {"name": bank.name, "address": bank.address, "bic": bank.bic}

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        terms.set_platform_bank(actor=self.actor, **data)
        return self.done(_("The bank is saved."), "guarantee-terms")


class FloorLower(FormPage):
    access = Permission.MANAGE_COLLATERAL
    title = submit_label = _("Lower the rating floor")
    lead = _("For a limited time, after industry-wide downgrades. The system operators are told.")
    form_class = forms.FloorForm
    cancel_url = reverse_lazy("guarantee-terms")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        terms.lower_floor(actor=self.actor, **data)
        return self.done(_("The floor is lowered."), "guarantee-terms")
