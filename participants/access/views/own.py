"""What a person does for themselves: tokens, switching and joining."""

from typing import Any

from allauth.account.adapter import get_adapter
from django import forms
from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _

from participants.access import invitations, queries, switching, tokens
from participants.access.forms import PasswordForm, TokenForm
from participants.access.models import ApiToken
from participants.access.views.base import RolesPage
from portal.access import Audience
from portal.audit import operations as audit
from portal.web.pages import FormPage, Page


class Tokens(RolesPage):
    access = Audience.SIGNED_IN
    title = _("API tokens")
    lead = _("A token lets a program act in your name, with the roles that you give it.")
    template_name = "participants/access/tokens.html"
    form_class = TokenForm

    def offered(self) -> list[str]:
        return tokens.grantable(self.actor)

    def get_initial(self) -> dict[str, Any]:
        return {"roles": self.actor.roles if self.actor else []}

    def tokens(self) -> QuerySet[ApiToken]:
        return queries.tokens(self.request.user, self.actor)

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        user: Any = self.request.user
        _token, secret = tokens.create_token(user=user, actor=self.actor, **data)
        form = TokenForm(offered=self.offered(), initial=self.get_initial())
        return self.render_to_response(self.get_context_data(form=form, secret=secret))


class TokenRevoke(Page):
    access = Audience.SIGNED_IN
    http_method_names = ["post"]

    def post(self, request: Any, key: str) -> HttpResponse:
        token = get_object_or_404(queries.tokens(request.user, self.actor), token_key=key)
        tokens.revoke_token(token=token, actor=self.actor)
        return self.done(_("The token is revoked."), "tokens")


def switcher(request: Any) -> dict[str, Any] | None:
    return {} if len(request.memberships) > 1 else None


class Switch(Page):
    access = Audience.MEMBER
    title = _("Your organisations")
    lead = _("You act for one at a time, in all tabs of this browser.")
    template_name = "participants/access/switch.html"

    def post(self, request: Any) -> HttpResponse:
        wanted = request.POST.get("organisation", str(self.actor.organisation_id))
        actor = next((m for m in request.memberships if str(m.organisation_id) == wanted), None)
        if not actor:
            raise Http404
        if actor != self.actor:
            switching.act_for(request, actor)
            audit.record(actor, "user.switched_in", actor.user.email)
        if "X-CSRFToken" in request.headers:  # an open page that switches back, and stays
            return HttpResponse(status=204)
        return self.done(_("You now act for %s.") % actor.organisation.name, "home")


class Join(FormPage):
    access = Audience.PUBLIC
    template_name = "participants/access/join.html"

    def load(self) -> None:
        self.invitation = invitations.find(self.kwargs["secret"])
        self.title = _("Join %s") % self.invitation.organisation.name
        self.user: Any = self.request.user if self.request.user.is_authenticated else None
        self.is_invited = bool(self.user and self.user.email == self.invitation.email)
        self.is_new = not self.user and not invitations.has_account(self.invitation.email)
        self.form_class = PasswordForm if self.is_new else forms.Form

    def post(self, request: Any, **kwargs: Any) -> HttpResponse:
        if "decline" not in request.POST:
            return super().post(request, **kwargs)
        invitations.decline(secret=kwargs["secret"])
        return self.done(_("You have declined the invitation."), "home")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        secret, password = self.kwargs["secret"], data.get("password", "")
        actor = invitations.accept(secret=secret, user=self.user, password=password)
        if self.is_new:
            get_adapter(self.request).login(self.request, actor.user)
        switching.act_for(self.request, actor)
        return self.done(_("You now act for %s.") % actor.organisation.name, "home")
