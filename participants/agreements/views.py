from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from participants.agreements import operations, queries, trust
from participants.agreements.forms import PaperAgreementForm, TrustRootForm
from participants.agreements.models import Agreement, TrustRoot
from participants.organisations.models import Organisation
from participants.organisations.queries import members
from participants.organisations.roles import Kind
from participants.registration.models import WARRANTIES
from portal.access import Audience, Permission
from portal.documents.uploads import Upload
from portal.web.lists import (
    Action,
    CodeColumn,
    LinkColumn,
    ListPage,
    StatusColumn,
    Table,
    WhenColumn,
)
from portal.web.pages import FormPage, Page
from portal.web.request import PageRequest


class AgreementTable(Table):
    number = CodeColumn(_("Number"), linkify=lambda record: record.get_absolute_url())
    organisation = tables.Column(_("Company"))
    market_name = tables.Column(_("Market"))
    method = tables.Column(_("Signed"))
    in_force_date = WhenColumn(_("In force since"))
    status = StatusColumn(_("Status"))


class AgreementList(ListPage):
    access = Permission.MANAGE_MEMBERS
    template_name = "participants/registration/list.html"
    tab = "agreements"
    title = _("Agreements")
    table_class = AgreementTable
    filterset_class = queries.AgreementFilters
    empty_text = _("An agreement appears here once you have countersigned it.")

    def rows(self) -> QuerySet[Agreement]:
        return queries.concluded()


class AgreementDetail(Page):
    access = Permission.MANAGE_ORGANISATION
    template_name = "participants/agreements/detail.html"

    def load(self) -> None:
        self.agreement = get_object_or_404(queries.visible_to(self.actor), pk=self.kwargs["pk"])
        self.title = str(self.agreement)
        self.lead = self.agreement.organisation.name


class PublishedForm(Page):
    """CH-IT Art. 7.1."""

    access = Audience.PUBLIC
    template_name = "participants/agreements/published.html"
    title = _("How to join")
    warranties = WARRANTIES


class RecordPaper(FormPage):
    access = Permission.MANAGE_MEMBERS
    lead = _("For one that both parties signed outside the portal. It counts at once.")
    form_class = PaperAgreementForm
    submit_label = _("Record agreement")

    def load(self) -> None:
        self.member = get_object_or_404(members(), eic=self.kwargs["eic"])
        self.title = _("Record an agreement with %s") % self.member
        self.cancel_url = reverse("member", args=[self.member.eic])

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.record_paper_agreement(actor=self.actor, organisation=self.member, **data)
        return self.done(_("The agreement is recorded."), "member", self.member.eic)


def agreements_panel(request: PageRequest, organisation: Organisation) -> dict[str, Any] | None:
    if organisation.kind == Kind.PLATFORM or not organisation.is_admitted:
        return None
    rows = list(queries.concluded().filter(organisation=organisation))
    return {
        "organisation": organisation,
        "table": AgreementTable(rows, exclude=["organisation"]),
        "may_join": organisation.is_approved and queries.markets_to_join(organisation).exists(),
    }


class TrustRootTable(Table):
    name = tables.Column(_("Authority"))
    fingerprint = tables.Column(_("SHA-256 fingerprint"), attrs={"td": {"class": "code secret"}})
    expires_at = WhenColumn(_("Valid until"))
    remove = LinkColumn(_("Remove"), "trust-root-remove", "pk")


class TrustRootList(ListPage):
    access = Permission.MANAGE_MEMBERS
    template_name = "participants/registration/list.html"
    tab = "trust-roots"
    title = _("Trust roots")
    lead = _("An electronic signature counts only if its certificate leads to one of these.")
    table_class = TrustRootTable
    filterset_class = queries.TrustRootFilters
    empty_text = _("No authority is trusted yet, so no electronic signature is accepted.")

    def rows(self) -> QuerySet[TrustRoot]:
        return queries.trust_roots()

    def actions(self) -> list[Action]:
        return [Action(_("Add a trust root"), reverse("trust-root-add"))]


class AddTrustRoot(FormPage):
    access = Permission.MANAGE_MEMBERS
    title = _("Add a trust root")
    lead = _(
        "Whoever holds a certificate from this authority can then sign agreements and "
        "guarantees. Take it from the EU's trusted lists, and never from an applicant."
    )
    form_class = TrustRootForm
    submit_label = _("Trust it")
    cancel_url = reverse_lazy("trust-roots")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        roots = trust.add_trust_roots(actor=self.actor, upload=Upload.of(data["file"]))
        return self.done(_("Trusted: %s.") % ", ".join(map(str, roots[:10])), "trust-roots")


class RemoveTrustRoot(FormPage):
    access = Permission.MANAGE_MEMBERS
    lead = _("Agreements in force stay so. Any that wait for you must be signed again.")
    submit_label = _("Stop trusting it")
    cancel_url = reverse_lazy("trust-roots")
    dangerous = True

    def load(self) -> None:
        self.root = get_object_or_404(queries.trust_roots(), pk=self.kwargs["pk"])
        self.title = _("Remove %s") % self.root

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        trust.remove_trust_root(actor=self.actor, root=self.root)
        return self.done(_("%s is no longer trusted.") % self.root, "trust-roots")
