from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from participants.organisations import details, queries, wording
from participants.organisations.models import Organisation
from portal.access import Actor, Audience, Permission
from portal.web.lists import Action, CodeColumn, ListPage, StatusColumn, Table
from portal.web.pages import Page
from portal.web.search import Hit


class MemberTable(Table):
    name = tables.Column(_("Name"), linkify=("member", [tables.A("eic")]))
    eic = CodeColumn(_("EIC"))
    kind = tables.Column(_("Kind"))
    country = tables.Column(_("Country"))
    status = StatusColumn(_("Status"))


class MemberList(ListPage):
    access = Permission.MANAGE_MEMBERS
    title = _("Members")
    table_class = MemberTable
    filterset_class = queries.MemberFilters
    empty_text = _("Companies appear here once you countersign their agreements.")

    def rows(self) -> QuerySet[Organisation]:
        return queries.members()

    def actions(self) -> list[Action]:
        return [Action(_("Add an existing member"), reverse("member-take-over"))]


class _OrganisationPage(Page):
    template_name = "participants/organisations/detail.html"
    organisation: Organisation

    def particulars(self) -> list[Any]:
        """Owners are personal data, for administrators only."""
        hidden = () if self.actor.can(Permission.MANAGE_ORGANISATION) else ("owners",)
        return wording.groups(details.stated(self.organisation), without=hidden)


class MemberDetail(_OrganisationPage):
    access = Permission.MANAGE_MEMBERS

    def load(self) -> None:
        self.organisation = get_object_or_404(queries.members(), eic=self.kwargs["eic"])
        self.title = self.organisation.name


class OwnOrganisation(_OrganisationPage):
    access = Audience.MEMBER

    def load(self) -> None:
        self.organisation = self.actor.organisation
        self.title = self.organisation.name


class DirectoryTable(Table):
    name = tables.Column(_("Name"))
    kind = tables.Column(_("Kind"))
    country_name = tables.Column(_("Country"))
    eic = CodeColumn(_("EIC"))


class Directory(ListPage):
    access = Audience.PUBLIC
    title = _("Participants")
    lead = _("The network users and system operators that are members of the platform.")
    table_class = DirectoryTable
    filterset_class = queries.DirectoryFilters
    empty_text = _("No company has joined yet.")

    def rows(self) -> QuerySet[Organisation]:
        return queries.directory()

    def actions(self) -> list[Action]:
        return [Action(_("How to join"), reverse("agreement-form"))]


def search_hit(organisation: Organisation, actor: Actor | None) -> Hit:
    url = f"{reverse('directory')}?search={organisation.eic}"
    if actor and actor.can(Permission.MANAGE_MEMBERS):
        url = reverse("member", args=[organisation.eic])
    return Hit(organisation.name, f"{organisation.get_kind_display()} · {organisation.eic}", url)
