from typing import Any

from django.conf import settings
from django.http import Http404, HttpResponse
from django.utils.translation import gettext_lazy as _

from portal.access import Audience
from portal.demo import mailbox
from portal.web.downloads import download
from portal.web.pages import Page

SIGNED_UP_AS = "demo_signed_up_as"


class Mailbox(Page):
    """Shows the mail of whoever is signed in, or has just signed up, in this browser."""

    access = Audience.PUBLIC
    title = _("Demo mailbox")
    template_name = "portal/demo/mailbox.html"

    def load(self) -> None:
        if not settings.TIELINE_DEMO:
            raise Http404
        signed_up_as = self.request.session.get(SIGNED_UP_AS, "")
        self.address = getattr(self.request.user, "email", signed_up_as)

    def mails(self) -> list[mailbox.Mail]:
        return mailbox.latest(self.address) if self.address else []


class MailDownload(Mailbox):
    def get(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        content = mailbox.raw(self.address, kwargs["name"]) if self.address else None
        if content is None:
            raise Http404
        return download(content, filename=f"{kwargs['name']}.eml", content_type="message/rfc822")
