from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from django.core.mail import EmailMessage

from portal.jobs.queue import enqueue


class AccountAdapter(DefaultAccountAdapter):
    def send_mail(self, template_prefix: str, email: str, context: dict[str, Any]) -> None:
        """Through the queue, so that a mail server that is down loses nothing and delays nobody."""
        site = {"name": "Tieline", "domain": self.request.get_host()}
        context = {"request": self.request, "email": email, "current_site": site, **context}
        message = self.render_mail(template_prefix, email, context)
        enqueue(send_account_mail, to=email, subject=message.subject, body=message.body)


def send_account_mail(*, to: str, subject: str, body: str) -> None:
    EmailMessage(subject, body, to=[to]).send()
