"""The platform's view of everybody's sign-in."""

from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from participants.access import blocking, queries
from participants.access.forms import BlockForm, ReasonForm
from participants.access.models import ApiToken
from participants.access.views.base import ConfirmPage
from participants.access.views.users import AccessColumn
from participants.organisations.models import User
from participants.organisations.queries import memberships_of
from portal.access import Permission
from portal.web.lists import ListPage, Table, WhenColumn
from portal.web.pages import Page

SIGNED_OUT = _("The person is signed out at once and told by mail. Their invitations lapse.")
IF_LAST = _("If it is their only second factor, access is suspended until you reset the sign-in.")


class PeopleTable(Table):
    email = tables.Column(_("Email"), linkify=("person", [tables.A("pk")]))
    organisations = tables.Column(_("Acts for"))
    access = AccessColumn()
    last_login = WhenColumn(_("Last sign-in"))

    def render_organisations(self, value: list[str]) -> str:
        return ", ".join(value) or "–"


class People(ListPage):
    access = Permission.MANAGE_MEMBERS
    title = _("People")
    lead = _("Everybody with an account. Open one to block a lost device or certificate.")
    table_class = PeopleTable
    filterset_class = queries.PeopleFilters
    empty_text = _("Nobody has signed up yet.")

    def rows(self) -> QuerySet[User]:
        return queries.people()


class Person(Page):
    access = Permission.MANAGE_MEMBERS
    template_name = "participants/access/person.html"

    def load(self) -> None:
        self.person = person = get_object_or_404(User, pk=self.kwargs["pk"])
        self.title = person.email
        self.is_other = person.pk != self.actor.user_id
        self.memberships = memberships_of(person)
        self.devices = queries.devices(person)
        self.certificates = queries.certificates(person)
        self.logins = queries.logins(person)
        self.tokens = ApiToken.objects.filter(user=person)


class _Measure(ConfirmPage):
    access = Permission.MANAGE_MEMBERS
    form_class: Any = BlockForm

    def load(self) -> None:
        self.person = get_object_or_404(User, pk=self.kwargs["pk"])
        self.lead = self.person.email
        self.cancel_url = reverse("person", args=[self.person.pk])


class DeviceBlock(_Measure):
    title = _("Block a device")
    submit_label = _("Block")
    consequences = [_("The device no longer signs in."), SIGNED_OUT, IF_LAST]

    def load(self) -> None:
        super().load()
        self.device = get_object_or_404(queries.devices(self.person), pk=self.kwargs["item"])
        self.lead = f"{self.person.email} · {self.device}"

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        blocking.block_device(actor=self.actor, device=self.device, **data)
        return self.done(_("The device is blocked."), self.cancel_url)


class CertificateBlock(_Measure):
    title = _("Block a certificate")
    submit_label = _("Block")
    consequences = [_("It can never sign in again."), SIGNED_OUT, IF_LAST]

    def load(self) -> None:
        super().load()
        held = queries.certificates(self.person)
        self.certificate = get_object_or_404(held, pk=self.kwargs["item"])
        self.lead = f"{self.person.email} · {self.certificate}"

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        blocking.block_certificate(actor=self.actor, certificate=self.certificate, **data)
        return self.done(_("The certificate is blocked."), self.cancel_url)


class Suspend(_Measure):
    title = _("Suspend access")
    submit_label = _("Suspend")
    consequences = [
        _("No password, device, certificate or token works until you restore access."),
        SIGNED_OUT,
        _("Their organisations' bids stay binding."),
    ]

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        blocking.suspend(actor=self.actor, user=self.person, **data)
        return self.done(_("Access is suspended."), self.cancel_url)


class Restore(_Measure):
    title = _("Restore access")
    form_class = ReasonForm
    submit_label = _("Restore")
    dangerous = False
    consequences = [_("The password and all that is not blocked or revoked work again.")]

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        blocking.restore(actor=self.actor, user=self.person, **data)
        return self.done(_("Access is restored."), self.cancel_url)


class Reset(_Measure):
    title = _("Reset the sign-in")
    submit_label = _("Reset")
    consequences = [
        _("The password, devices, recovery codes and certificates stop working."),
        SIGNED_OUT,
        _("A suspension ends. Whoever reads that mailbox can choose a password and a new factor."),
    ]

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        blocking.reset_factors(actor=self.actor, user=self.person, **data)
        return self.done(_("The sign-in is reset."), self.cancel_url)
