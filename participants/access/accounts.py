from typing import Any

from allauth.account import app_settings
from allauth.account.adapter import DefaultAccountAdapter
from django.core.cache import cache
from django.core.exceptions import ValidationError
from django.core.mail import EmailMessage
from django.http import HttpRequest

from participants.access import events, proxy
from participants.access.sessions import SIGNED_IN_AT
from portal import locks, time
from portal.jobs.queue import enqueue
from portal.languages import english

LIMIT_LOGGED_EVERY = 300  # seconds


class AccountAdapter(DefaultAccountAdapter):
    def send_mail(self, template_prefix: str, email: str, context: dict[str, Any]) -> None:
        """Through the queue, so that a mail server that is down loses nothing and delays nobody."""
        site = {"name": "Tieline", "domain": self.request.get_host()}
        context = {"request": self.request, "email": email, "current_site": site, **context}
        with english():
            message = self.render_mail(template_prefix, email, context)
        enqueue(send_account_mail, to=email, subject=message.subject, body=message.body)

    def get_client_ip(self, request: HttpRequest) -> str:
        return proxy.client_address(request)

    def _get_login_attempts_cache_key(self, request: HttpRequest, **credentials: Any) -> str:
        # allauth's key holds the Host header, so each spelling of it would get its own tries.
        return str(credentials.get("email", "")).lower()

    def pre_authenticate(self, request: HttpRequest, **credentials: Any) -> None:
        try:
            super().pre_authenticate(request, **credentials)
        except ValidationError:
            # Once in a while for each address, or a flood of tries would be a flood of entries.
            key = f"sign-in-limit:{locks.id_of(self.get_client_ip(request))}"
            if cache.add(key, True, LIMIT_LOGGED_EVERY):
                events.password_refused(request, credentials, action="user.sign_in_limited")
            raise

    def is_reauthentication_required(self, *, app: str, **kwargs: Any) -> bool:
        """Somebody who signed in a moment ago is not asked again."""
        age = time.now().timestamp() - self.request.session.get(SIGNED_IN_AT, 0)
        return bool(age >= app_settings.REAUTHENTICATION_TIMEOUT)


def mail(to: str, subject: object, body: object) -> None:
    """Write to one person. Notices go to an organisation."""
    enqueue(send_account_mail, to=to, subject=f"[Tieline] {subject}", body=str(body))


def send_account_mail(*, to: str, subject: str, body: str) -> None:
    EmailMessage(subject, body, to=[to]).send()
