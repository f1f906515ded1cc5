from typing import Any

import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse_lazy
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from portal import formats
from portal.access import Audience, Permission
from portal.languages.retelling import retell
from portal.notices import operations, queries, receipts
from portal.notices.models import Delivery, Notice, Receipt
from portal.web.forms import WallClockField, in_zone
from portal.web.lists import ListPage, Table, WhenColumn
from portal.web.pages import FormPage, Page


class _Notices(Table):
    def render_subject(self, value: str) -> str:
        return retell(value)

    def render_receipt(self, value: Receipt) -> str:
        style = "success" if value == Receipt.RECEIVED else "warning"
        return format_html('<span class="badge {}">{}</span>', style, value.label)

    def value_receipt(self, value: Receipt) -> str:
        return str(value.label)


class NoticeTable(_Notices):
    created_at = WhenColumn(_("Sent"))
    subject = tables.Column(_("Subject"), linkify=True)
    topic = tables.Column(_("Topic"))
    read_at = tables.Column(_("Status"), empty_values=())
    receipt = tables.Column(_("Receipt of notice"))

    def render_read_at(self, record: Notice) -> str:
        style = "closed" if record.read_at else "pending"
        return format_html('<span class="badge {}">{}</span>', style, self.value_read_at(record))

    def value_read_at(self, record: Notice) -> str:
        return str(_("Read") if record.read_at else _("New"))


class NoticeList(ListPage):
    access = Audience.MEMBER
    title = _("Notices")
    lead = _("What the platform has told your organisation.")
    template_name = "portal/notices/list.html"
    table_class = NoticeTable
    filterset_class = queries.NoticeFilters
    empty_text = _("There are no notices yet.")

    def rows(self) -> QuerySet[Notice]:
        return queries.notices(self.actor)

    def to_acknowledge(self) -> int:
        return queries.to_acknowledge(self.actor).count()

    def post(self, request: Any) -> HttpResponse:
        operations.mark_read(actor=self.actor)
        return self.done(_("All notices are marked as read."), "notices")


class NoticeDetail(Page):
    access = Audience.MEMBER
    template_name = "portal/notices/detail.html"

    def load(self) -> None:
        self.notice = get_object_or_404(queries.notices(self.actor), pk=self.kwargs["pk"])
        self.title = retell(self.notice.subject)
        operations.mark_read(actor=self.actor, notice=self.notice)


class AcknowledgeOne(Page):
    access = Permission.MANAGE_ORGANISATION
    http_method_names = ["post"]

    def post(self, request: Any, pk: int) -> HttpResponse:
        [notice] = receipts.acknowledge(actor=self.actor, ids=[pk])
        return self.done(_("Receipt is acknowledged."), notice)


class AcknowledgeForm(forms.Form):
    ids = forms.TypedMultipleChoiceField(
        label=_("Notices"), coerce=int, widget=forms.CheckboxSelectMultiple
    )


class Acknowledge(FormPage):
    """Only what the page lists: a notice that arrives meanwhile is not acknowledged unseen."""

    access = Permission.MANAGE_ORGANISATION
    title = submit_label = _("Acknowledge receipt")
    lead = _("You confirm that these notices have reached you, not that you agree with them.")
    form_class = AcknowledgeForm
    cancel_url = reverse_lazy("notices")

    def load(self) -> None:
        self.waiting = list(queries.to_acknowledge(self.actor).reverse()[: receipts.MAX_AT_ONCE])

    def get(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        if not self.waiting:
            return self.done(_("No notice waits for an acknowledgement."), "notices")
        return super().get(request, *args, **kwargs)

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form()
        form.fields["ids"].initial = [notice.pk for notice in self.waiting]
        form.fields["ids"].choices = [
            (notice.pk, f"{formats.when(notice.created_at)} · {retell(notice.subject)}")
            for notice in self.waiting
        ]
        return form

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        receipts.acknowledge(actor=self.actor, **data)
        return self.done(_("Receipt is acknowledged."), "notices")


class ReceiptTable(_Notices):
    created_at = WhenColumn(_("Sent"))
    organisation = tables.Column(_("Member"))
    subject = tables.Column(_("Subject"), linkify=("notice-receipt", [tables.A("pk")]))
    receipt = tables.Column(_("Receipt of notice"))
    received_at = WhenColumn(_("Counts as received"))


class ReceiptList(ListPage):
    access = Permission.MANAGE_MEMBERS
    title = _("Notice receipts")
    lead = _("A notice counts as received only once it is acknowledged, or delivered on paper.")
    table_class = ReceiptTable
    filterset_class = queries.ReceiptFilters
    empty_text = _("There are no notices yet.")

    def rows(self) -> QuerySet[Notice]:
        return queries.with_receipt()


class DeliveryForm(forms.Form):
    delivery = forms.ChoiceField(label=_("Delivered on paper"), choices=Delivery.choices)
    delivered_at = WallClockField(label=_("Time of delivery"))
    proof = forms.CharField(
        label=_("Proof of delivery"), help_text=_("Who signed for it, or the tracking number.")
    )


class ReceiptDetail(FormPage):
    access = Permission.MANAGE_MEMBERS
    template_name = "portal/notices/receipt.html"
    form_class = DeliveryForm
    submit_label = _("Record the delivery")

    def load(self) -> None:
        self.notice = get_object_or_404(queries.with_receipt(), pk=self.kwargs["pk"])
        self.title = retell(self.notice.subject)
        self.zone = timezone.get_default_timezone()

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form()
        hint = _("In the time zone %s. By post, only the day counts.")
        form.fields["delivered_at"].help_text = hint % self.zone
        return form

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        data["delivered_at"] = in_zone(data["delivered_at"], self.zone, field="delivered_at")
        receipts.record_delivery(actor=self.actor, notice=self.notice, **data)
        return self.done(_("The delivery is recorded."), "notice-receipt", self.notice.pk)
