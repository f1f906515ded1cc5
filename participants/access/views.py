from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _

from participants.access import queries, tokens
from participants.access.forms import TokenForm
from participants.access.models import ApiToken
from portal.access import Audience
from portal.web.pages import FormPage, Page


class Tokens(FormPage):
    access = Audience.SIGNED_IN
    title = _("API tokens")
    lead = _("A token lets a program do what you can do, in your name.")
    template_name = "participants/access/tokens.html"
    form_class = TokenForm

    def tokens(self) -> QuerySet[ApiToken]:
        return queries.tokens(self.request.user, self.actor)

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        user: Any = self.request.user
        _token, secret = tokens.create_token(user=user, actor=self.actor, **data)
        return self.render_to_response(self.get_context_data(form=TokenForm(), secret=secret))


class TokenRevoke(Page):
    access = Audience.SIGNED_IN
    http_method_names = ["post"]

    def post(self, request: Any, key: str) -> HttpResponse:
        token = get_object_or_404(queries.tokens(request.user, self.actor), token_key=key)
        tokens.revoke_token(token=token)
        return self.done(_("The token is revoked."), "tokens")
