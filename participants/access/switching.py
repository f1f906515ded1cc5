"""Which of a person's organisations a browser acts for.

The choice is the session's, so it changes under every other open tab. Each organisation therefore
gets its own CSRF secret: a form or a bid from a page of another one cannot pass Django's check.
"""

from django.conf import settings
from django.http import HttpResponse
from django.middleware import csrf
from django.urls import reverse
from django.utils.crypto import get_random_string
from django.utils.translation import gettext as _

from participants.access.sessions import ORGANISATION
from participants.organisations.models import Membership
from portal.web.errors import refusal_response
from portal.web.request import PageRequest

SECRETS = "csrf_secrets"  # by organisation id. Absent for a person with one organisation


def current(request: PageRequest, memberships: list[Membership]) -> Membership | None:
    chosen = request.session.get(ORGANISATION)
    actor = next((m for m in memberships if m.organisation_id == chosen), None)
    if memberships and not actor:
        actor = next((m for m in memberships if m.organisation.is_approved), memberships[0])
        act_for(request, actor)
    if actor and len(memberships) > 1 and SECRETS not in request.session:
        request.session[SECRETS] = {str(actor.organisation_id): _secret_in_use(request)}
    return actor


def act_for(request: PageRequest, actor: Membership) -> None:
    before = request.session.get(ORGANISATION)
    request.session[ORGANISATION] = actor.organisation_id
    if before not in (None, actor.organisation_id):
        request.session[SECRETS] = {
            str(before): _secret_in_use(request),
            str(actor.organisation_id): _new_secret(),
            **request.session.get(SECRETS, {}),
        }


def bind_forms(request: PageRequest, memberships: list[Membership]) -> HttpResponse | None:
    """Put the organisation's secret in force, and explain a refusal of another one's form."""
    secrets = request.session.get(SECRETS)
    if not secrets:
        return None
    chosen = str(request.session[ORGANISATION])
    sender = _sender(request, secrets) or chosen
    for_any = request.path in map(reverse, ("account_logout", "switch", "language"))
    secret = secrets[sender if for_any else chosen]
    request.COOKIES[settings.CSRF_COOKIE_NAME] = request.META["CSRF_COOKIE"] = secret
    if for_any or sender == chosen:
        return None
    names = {str(m.organisation_id): m.organisation.name for m in memberships}
    message = _(
        "Nothing was saved. This page was opened for %(then)s, but you now act for %(now)s. "
        "Switch back and send it again."
    ) % {"then": names.get(sender, _("another organisation")), "now": names.get(chosen, "–")}
    return refusal_response(request, 409, "organisation_changed", message)


def _sender(request: PageRequest, secrets: dict[str, str]) -> str | None:
    """The organisation on whose page the request was made."""
    if request.method in ("GET", "HEAD"):
        return None
    token = request.headers.get("X-CSRFToken") or request.POST.get("csrfmiddlewaretoken", "")
    if len(token) != csrf.CSRF_TOKEN_LENGTH or not (token.isascii() and token.isalnum()):
        return None
    matches = csrf._does_token_match  # type: ignore[attr-defined]
    return next((key for key, secret in secrets.items() if matches(token, secret)), None)


def _secret_in_use(request: PageRequest) -> str:
    return request.META.get("CSRF_COOKIE") or _new_secret()


def _new_secret() -> str:
    return get_random_string(csrf.CSRF_SECRET_LENGTH)
