import django_tables2 as tables
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _

from participants.organisations import queries
from participants.organisations.models import Organisation
from portal.access import Audience, Permission
from portal.web.lists import CodeColumn, ListPage, StatusColumn, Table
from portal.web.pages import Page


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
    empty_text = _("Companies appear here once you approve their applications.")

    def rows(self) -> QuerySet[Organisation]:
        return queries.members()


class MemberDetail(Page):
    access = Permission.MANAGE_MEMBERS
    template_name = "participants/organisations/detail.html"

    def load(self) -> None:
        self.organisation = get_object_or_404(queries.members(), eic=self.kwargs["eic"])
        self.title = self.organisation.name


class OwnOrganisation(Page):
    access = Audience.MEMBER
    template_name = "participants/organisations/detail.html"

    def load(self) -> None:
        self.organisation = self.actor.organisation
        self.title = self.organisation.name
