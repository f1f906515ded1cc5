from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from portal.access import Audience
from portal.languages.retelling import retell
from portal.notices import operations, queries
from portal.notices.models import Notice
from portal.web.lists import ListPage, Table, WhenColumn
from portal.web.pages import Page


class NoticeTable(Table):
    created_at = WhenColumn(_("Sent"))
    subject = tables.Column(_("Subject"), linkify=True)
    topic = tables.Column(_("Topic"))
    read_at = tables.Column(_("Status"), empty_values=())

    def render_subject(self, value: str) -> str:
        return retell(value)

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
