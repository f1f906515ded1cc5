from collections.abc import Callable
from typing import Any

from allauth.account import signals
from django.contrib.auth.signals import user_logged_in, user_logged_out
from django.utils.translation import gettext_lazy as _

from participants.organisations.queries import memberships_of
from portal.access import Audience
from portal.audit import operations as audit
from portal.web import menu

menu.add(menu.ORGANISATION, _("API tokens"), "tokens", Audience.SIGNED_IN, order=60)
menu.add(menu.ORGANISATION, _("My sign-in"), "account_email", Audience.SIGNED_IN, order=90)


def _auditor(action: str) -> Callable[..., None]:
    def record(user: Any = None, email_address: Any = None, **kwargs: Any) -> None:
        if user := user or (email_address and email_address.user):
            for actor in memberships_of(user) or [None]:
                audit.record(actor, action, user.email, user=user)

    return record


for _signal, _action in (
    (signals.user_signed_up, "user.signed_up"),
    (signals.email_confirmed, "user.email_verified"),
    (signals.email_changed, "user.email_changed"),
    (signals.password_changed, "user.password_changed"),
    (signals.password_reset, "user.password_reset"),
    (user_logged_in, "user.signed_in"),
    (user_logged_out, "user.signed_out"),
):
    _signal.connect(_auditor(_action), weak=False)
