"""An organisation's users and invitations."""

from typing import Any

import django_tables2 as tables
from django.conf import settings
from django.contrib import auth, messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from participants.access import invitations, queries, users
from participants.access.forms import AppointmentForm, InvitationForm, RolesForm
from participants.access.models import Invitation
from participants.access.views.base import ConfirmPage, RolesPage
from participants.organisations.models import Membership, Organisation
from participants.organisations.queries import members
from participants.organisations.roles import ROLES
from portal.access import Permission
from portal.web.lists import Action, LinkColumn, ListPage, Table, WhenColumn
from portal.web.pages import Page
from portal.web.request import PageRequest


class AccessColumn(tables.Column):
    """For a person or a membership that has `has_second_factor`."""

    def __init__(self) -> None:
        super().__init__(_("Access"), empty_values=())

    def render(self, record: Any) -> str:
        return format_html('<span class="badge {}">{}</span>', *self._state(record))

    def value(self, record: Any) -> str:
        return str(self._state(record)[1])

    def _state(self, record: Any) -> tuple[str, object]:
        if not getattr(record, "user", record).is_active:
            return "error", _("Suspended")
        if record.has_second_factor:
            return "success", _("Second factor set up")
        return "warning", _("No second factor yet")


class UserTable(Table):
    email = tables.Column(_("Email"), accessor="user__email")
    role_names = tables.Column(_("Roles"))
    access = AccessColumn()
    last_login = WhenColumn(_("Last sign-in"), accessor="user__last_login")
    action = LinkColumn(_("Change"), "user", "user_id")


class UserList(ListPage):
    access = Permission.MANAGE_ORGANISATION
    title = _("Users")
    lead = _("The people who act for you. You answer for all that they do.")
    template_name = "participants/access/users.html"
    table_class = UserTable
    filterset_class = queries.UserFilters
    empty_text = _("Invite a colleague.")

    def rows(self) -> QuerySet[Membership]:
        return queries.users(self.actor.organisation)

    def invitations(self) -> QuerySet[Invitation]:
        return queries.invitations(self.actor.organisation)

    def actions(self) -> list[Action]:
        return [Action(_("Invite a user"), reverse("user-invite"))]


def _show_link_in_demo(request: PageRequest, link: str) -> None:
    if settings.TIELINE_DEMO:
        messages.info(
            request, _("The demo sends no mail. Open this in a private window: %s") % link
        )


class _OwnRoles(RolesPage):
    access = Permission.MANAGE_ORGANISATION
    cancel_url = reverse_lazy("users")

    def offered(self) -> list[str]:
        return list(ROLES[self.actor.organisation.kind])


class Invite(_OwnRoles):
    title = _("Invite a user")
    lead = _("They get a link by mail, valid for seven days. Invite them again for a new one.")
    form_class = InvitationForm
    submit_label = _("Send invitation")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        invitation, link = invitations.invite(actor=self.actor, **data)
        _show_link_in_demo(self.request, link)
        return self.done(_("%s is invited.") % invitation.email, "users")


class InvitationCancel(Page):
    access = Permission.MANAGE_ORGANISATION
    http_method_names = ["post"]

    def post(self, request: PageRequest, pk: int) -> HttpResponse:
        invitation = get_object_or_404(Invitation.objects.all(), pk=pk)
        invitations.cancel(actor=self.actor, invitation=invitation)
        own = invitation.organisation == self.actor.organisation
        back = reverse("users") if own else reverse("member", args=[invitation.organisation.eic])
        return self.done(_("The invitation is cancelled."), back)


class _UserPage(Page):
    access = Permission.MANAGE_ORGANISATION

    def load(self) -> None:
        own = queries.users(self.actor.organisation)
        self.member = get_object_or_404(own, user=self.kwargs["pk"])
        self.tokens = queries.tokens(self.member.user, self.member)
        self.lead = self.member.user.email


class UserChange(_UserPage, _OwnRoles):
    title = _("Change a user")
    template_name = "participants/access/user.html"
    form_class = RolesForm

    def get_initial(self) -> dict[str, Any]:
        return {"roles": self.member.roles}

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        member = users.change_roles(actor=self.actor, member=self.member, **data)
        stays = member != self.actor or member.can(self.access)
        return self.done(_("The roles apply from now on."), "users" if stays else "home")


class UserRemove(_UserPage, ConfirmPage):
    title = _("Remove a user")
    submit_label = _("Remove")
    cancel_url = reverse_lazy("users")
    consequences = [
        _("Their logins and API tokens for your organisation end at once."),
        _("Invitations that they sent are cancelled."),
        _("Bids that they placed stay binding, and the audit log keeps what they did."),
    ]

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        users.remove_user(actor=self.actor, member=self.member)
        if leaves := self.member == self.actor:
            auth.logout(self.request)
        return self.done(_("%s is removed.") % self.lead, "home" if leaves else "users")


class UserTokensRevoke(_UserPage, ConfirmPage):
    title = _("Revoke a user's tokens")
    submit_label = _("Revoke all")
    cancel_url = reverse_lazy("users")
    consequences = [_("Programs that use them stop working at once. The user can make new ones.")]

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        users.revoke_tokens(actor=self.actor, member=self.member)
        return self.done(_("The tokens are revoked."), "user", self.member.user_id)


def member_panel(request: PageRequest, organisation: Organisation) -> dict[str, Any] | None:
    if not members().filter(pk=organisation.pk).exists():
        return None
    return {
        "organisation": organisation,
        "users": queries.users(organisation),
        "invitations": queries.invitations(organisation),
        "has_administrator": queries.administrators(organisation).exists(),
    }


class Appoint(ConfirmPage):
    access = Permission.MANAGE_MEMBERS
    title = _("Appoint an administrator")
    form_class = AppointmentForm
    submit_label = _("Send invitation")
    dangerous = False
    consequences = [
        _("Once they accept, this person can bid, see open bids and remove every other user."),
        _("The company and its present administrators are told now."),
        _("First check the request with an authorised representative."),
    ]

    def load(self) -> None:
        self.organisation = get_object_or_404(members(), eic=self.kwargs["eic"])
        self.lead = self.organisation.name
        self.cancel_url = reverse("member", args=[self.organisation.eic])

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        invitation, link = invitations.appoint_administrator(
            actor=self.actor, organisation=self.organisation, **data
        )
        _show_link_in_demo(self.request, link)
        return self.done(_("%s is invited.") % invitation.email, self.cancel_url)
