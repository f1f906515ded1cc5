from typing import Any

from allauth.account.adapter import get_adapter
from allauth.account.decorators import reauthentication_required
from allauth.account.utils import get_next_redirect_url
from allauth.core import ratelimit
from django.conf import settings
from django.contrib import auth, messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse, reverse_lazy
from django.utils.decorators import method_decorator
from django.utils.translation import gettext_lazy as _

from participants.access import blocking, certificates, events, proxy, queries
from participants.access.views.base import ConfirmPage
from portal.access import Audience
from portal.errors import Forbidden, Invalid
from portal.web.pages import Page


class _CertificatePage(Page):
    access = Audience.SIGNED_IN

    def load(self) -> None:
        if not settings.TIELINE_CERTIFICATE_SECRET:
            raise Http404
        self.presented = proxy.client_certificate(self.request)


class Certificates(_CertificatePage):
    template_name = "participants/access/certificates.html"
    title = _("Certificates")

    def load(self) -> None:
        super().load()
        self.certificates = queries.certificates(self.request.user.pk)
        self.can_add = self.presented and not certificates.registered(self.presented)


@method_decorator(reauthentication_required, name="get")
@method_decorator(reauthentication_required, name="post")
class CertificateAdd(_CertificatePage, ConfirmPage):
    title = _("Register this certificate")
    submit_label = _("Register")
    cancel_url = reverse_lazy("certificates")
    dangerous = False

    def load(self) -> None:
        super().load()
        if not self.presented:
            raise Invalid(_("Your browser presented no certificate from an issuer that we trust."))
        self.certificate = self.presented
        self.lead = self.presented.subject.rfc4514_string()
        self.consequences = [_("Whoever holds its key can sign in as you, with no password.")]

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        user: Any = self.request.user
        certificates.register(user=user, presented=self.certificate)
        events.prove(self.request, user, "certificate")
        return self.done(_("The certificate is registered."), "certificates")


class CertificateRetire(_CertificatePage, ConfirmPage):
    title = _("Block your certificate")
    submit_label = _("Block")
    cancel_url = reverse_lazy("certificates")
    consequences = [_("It can never sign in again."), _("You are signed out everywhere.")]

    def load(self) -> None:
        super().load()
        own = queries.certificates(self.request.user.pk)
        self.certificate = get_object_or_404(own, pk=self.kwargs["pk"])
        self.lead = self.certificate.subject

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        blocking.retire_certificate(certificate=self.certificate)
        auth.logout(self.request)
        return self.done(_("The certificate is blocked."), "account_login")


class CertificateSignIn(_CertificatePage):
    access = Audience.PUBLIC
    http_method_names = ["post"]

    def post(self, request: Any) -> HttpResponse:
        try:
            user = certificates.holder(self.presented)
        except Forbidden as refusal:
            return self._refuse(refusal)
        if request.user.is_authenticated:
            auth.logout(request)
        events.prove(request, user, "certificate")
        get_adapter(request).login(request, user)
        return redirect(get_next_redirect_url(request) or reverse("home"))

    def _refuse(self, refusal: Forbidden) -> HttpResponse:
        request, presented = self.request, self.presented
        name = certificates.fingerprint(presented) if presented else ""
        key = f"certificate {name or proxy.client_address(request)}"
        limited: HttpResponse = ratelimit.consume_or_429(request, action="login_failed", key=key)
        if limited:
            return limited
        known = certificates.registered(presented) if presented else None
        events.sign_in_failed(request, known.user if known else None, "certificate", subject=name)
        messages.error(request, refusal.message)
        return redirect("account_login")
