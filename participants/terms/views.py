from typing import Any
from zoneinfo import ZoneInfo

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils import timezone
from django.utils.html import format_html
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext_lazy as _

from participants.organisations.models import Membership, Organisation
from participants.organisations.roles import Kind
from participants.terms import forms, operations, queries
from participants.terms.models import Acceptance, Basis, Edition, Stage, Subject
from portal.access import Audience, Permission
from portal.documents.uploads import Upload
from portal.documents.views import serve
from portal.web.forms import in_zone
from portal.web.lists import Action, CodeColumn, ListPage, StatusColumn, Table, WhenColumn
from portal.web.pages import FormPage, Page
from portal.web.request import PageRequest


def reader(actor: Membership | None) -> Organisation | None:
    """The actor's organisation, if it is one that accepts texts."""
    return actor.organisation if actor and actor.organisation.kind == Kind.NETWORK_USER else None


def pdf_of(pk: int) -> HttpResponse:
    edition = get_object_or_404(Edition.objects.select_related("document"), pk=pk)
    if edition.document is None:
        raise Http404
    return serve(edition.document)


def published_by(actor: Membership, pk: int) -> Edition:
    """A version whose record the actor may read."""
    operations.require_publisher(actor)
    found = queries.editions()
    own = found if actor.is_platform else found.filter(publisher=actor.organisation_id)
    return get_object_or_404(own, pk=pk)


class BasisColumn(tables.Column):
    def __init__(self, label: Any) -> None:
        super().__init__(label, empty_values=())

    def render(self, record: Any) -> str:
        basis = Basis(record.basis or record.default_basis)
        tone = "" if basis == Basis.NONE else "success"
        return format_html('<span class="badge {}">{}</span>', tone, basis.label)

    def value(self, record: Any) -> str:
        return str(Basis(record.basis or record.default_basis).label)


class EditionTable(Table):
    title = tables.Column(_("Title"), linkify=True)
    version = tables.Column(_("Version"))
    subject = tables.Column(_("Kind"))
    applies_to = tables.Column(_("Applies to"))
    in_force_at = WhenColumn(_("In force from"))
    status = StatusColumn(_("Status"))


class OwnEditionTable(EditionTable):
    basis = BasisColumn(_("Your company"))


class EditionList(ListPage):
    access = Audience.PUBLIC
    title = _("Rules and terms")
    lead = _("Every version of the platform's rules and of each operator's terms.")
    table_class = EditionTable
    filterset_class = queries.EditionFilters
    empty_text = _("Nothing is published yet. Each market's rules will stand here.")

    def load(self) -> None:
        if reader(self.actor):
            self.table_class = OwnEditionTable  # type: ignore[misc]

    def rows(self) -> QuerySet[Edition]:
        return queries.editions(reader(self.actor))

    def actions(self) -> list[Action]:
        subjects, actions = operations.subjects_of(self.actor), []
        if subjects:
            actions.append(Action(_("Publish a version"), reverse("edition-new")))
        if Subject.OPERATOR_TERMS in subjects:
            actions.append(Action(_("Demand acceptance"), reverse("terms-demand")))
        if self.actor:
            actions.append(Action(_("Acceptances"), reverse("acceptances")))
        return actions


class EditionDetail(Page):
    access = Audience.PUBLIC
    template_name = "participants/terms/detail.html"

    def load(self) -> None:
        self.edition = get_object_or_404(queries.editions(), pk=self.kwargs["pk"])
        self.title = str(self.edition)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        edition, actor = self.edition, self.actor
        own = queries.acceptances().filter(edition=edition, organisation=reader(actor)).first()
        in_charge = operations.subjects_of(actor) and (
            actor.is_platform or actor.organisation_id == edition.publisher_id
        )
        return {
            "form": forms.AcceptForm(),
            **super().get_context_data(**kwargs),
            "edition": edition,
            "consequence": operations.consequence(edition),
            "acceptance": own,
            "may_accept": operations.may_accept(actor) and edition.status != Stage.REPLACED,
            "in_charge": in_charge,
            "versions": queries.editions().filter(series=edition.series),
        }


class Accept(FormPage, EditionDetail):
    access = Audience.MEMBER
    template_name = EditionDetail.template_name
    form_class = forms.AcceptForm
    http_method_names = ["post"]

    def load(self) -> None:
        operations.require_binding(self.actor)
        super().load()

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.accept(actor=self.actor, edition=self.edition)
        back = self.request.GET.get("next", "")
        is_local = back.startswith("/") and url_has_allowed_host_and_scheme(back, None)
        return self.done(
            _("You have accepted %s.") % self.edition, back if is_local else self.edition
        )


class EditionPdf(Page):
    access = Audience.PUBLIC

    def get(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        return pdf_of(kwargs["pk"])


class Publish(FormPage):
    access = Audience.MEMBER
    title = _("Publish a version")
    template_name = "participants/terms/publish.html"
    form_class = forms.EditionForm
    submit_label = _("Publish and notify")
    cancel_url = reverse_lazy("editions")

    def load(self) -> None:
        operations.require_publisher(self.actor)

    def get_form_kwargs(self) -> dict[str, Any]:
        return {**super().get_form_kwargs(), "subjects": operations.subjects_of(self.actor)}

    def get_initial(self) -> dict[str, Any]:
        """An amendment starts from the version that it amends."""
        own, pk = (
            Edition.objects.filter(publisher=self.actor.organisation_id),
            self.kwargs.get("pk"),
        )
        if pk is None:
            return {}
        amended = get_object_or_404(own, pk=pk)
        return {name: getattr(amended, name) for name in ("subject", "market", "title", "text")}

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        if data["in_force_at"]:
            zone = ZoneInfo(timezone.get_current_timezone_name())
            data["in_force_at"] = in_zone(data["in_force_at"], zone, field="in_force_at")
        data["file"] = data["file"] and Upload.of(data["file"])
        edition = operations.publish(actor=self.actor, **data)
        return self.done(_("Published. The members have their notice."), edition)


class DemandAcceptance(FormPage):
    access = Permission.VALIDATE_USERS
    title = _("Demand acceptance of your terms")
    lead = _(
        "From the moment that you save, these transactions are refused on every channel until "
        "the network user has accepted the version in force. Bids already registered stand."
    )
    form_class = forms.DemandForm
    cancel_url = reverse_lazy("editions")

    def get_initial(self) -> dict[str, Any]:
        return {"transactions": queries.demanded(self.actor.organisation)}

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.demand_acceptance(actor=self.actor, **data)
        return self.done(_("Saved. It applies from now."), "editions")


class RecordTable(Table):
    name = tables.Column(_("Network user"))
    eic = CodeColumn(_("EIC"))
    basis = BasisColumn(_("Acceptance"))
    accepted_at = WhenColumn(_("When"))
    accepted_by = tables.Column(_("By"))
    in_auction = CodeColumn(_("In auction"))


class Record(ListPage):
    access = Audience.MEMBER
    template_name = "participants/terms/record.html"
    table_class = RecordTable
    filterset_class = queries.RecordFilters
    empty_text = _("The platform has no network users yet.")

    def load(self) -> None:
        self.edition = published_by(self.actor, self.kwargs["pk"])
        self.title = _("Who accepted %s") % self.edition
        if self.edition.market:
            self.lead = _("Acceptance by taking part shows once the auction's gate has closed.")

    def rows(self) -> QuerySet[Organisation]:
        return queries.record_of(self.edition)


class AcceptanceTable(Table):
    accepted_at = WhenColumn(_("When"))
    organisation = tables.Column(_("Network user"))
    edition = tables.Column(_("Version"), linkify=True)
    basis = BasisColumn(_("Acceptance"))
    accepted_by = tables.Column(_("By"))
    auction = CodeColumn(_("In auction"))


class AcceptanceList(ListPage):
    access = Audience.MEMBER
    title = _("Acceptances")
    lead = _("Who accepted which version, and when. The record cannot be changed.")
    table_class = AcceptanceTable
    filterset_class = queries.AcceptanceFilters
    empty_text = _("No version has been accepted yet.")

    def rows(self) -> QuerySet[Acceptance]:
        return queries.acceptances()


def waiting_panel(request: PageRequest) -> dict[str, Any] | None:
    """Amendments on their way, and terms that ask for a declaration."""
    organisation = reader(request.actor)
    if not (organisation and organisation.is_approved):
        return None
    unaccepted: Any = queries.current(organisation)
    waiting = [
        edition
        for edition in unaccepted.filter(basis=None)
        if edition.status == Stage.UPCOMING
        or edition.subject == Subject.FINANCIAL_TERMS
        or queries.demanded(edition.publisher)
    ]
    return {"table": OwnEditionTable(waiting)} if waiting else None
