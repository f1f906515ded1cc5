from typing import Any

from allauth.account.signals import user_signed_up
from django.conf import settings
from django.dispatch import receiver
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from portal.access import Audience
from portal.demo.views import SIGNED_UP_AS
from portal.web import menu

menu.add(
    menu.START,
    _("Demo mailbox"),
    "demo-mail",
    Audience.PUBLIC,
    order=90,
    when=lambda request: settings.TIELINE_DEMO,
)


@receiver(user_signed_up)
def remember_address(request: HttpRequest, user: Any, **kwargs: Any) -> None:
    if settings.TIELINE_DEMO:
        request.session[SIGNED_UP_AS] = user.email
