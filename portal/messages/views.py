from datetime import timedelta
from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from portal import time
from portal.access import Audience
from portal.messages import outages, queries
from portal.messages.models import Kind, MarketMessage
from portal.web.lists import Action, ListPage, Table, WhenColumn
from portal.web.pages import Page
from portal.web.request import PageRequest

ON_HOME_PAGE_FOR = timedelta(days=7)


class MessageTable(Table):
    published_at = WhenColumn(_("Published"))
    title = tables.Column(_("Message"), linkify=True)


class TabbedList(ListPage):
    access = Audience.PUBLIC
    template_name = "portal/messages/list.html"
    kind = ""

    def actions(self) -> list[Action]:
        offered = (
            (Kind.URGENT, Action(_("Publish an urgent message"), reverse("urgent-message-new"))),
            (Kind.MAINTENANCE, Action(_("Announce maintenance"), reverse("maintenance-new"))),
        )
        return [
            action
            for kind, action in offered
            if self.kind in ("", kind) and outages.may_publish(self.actor, kind)
        ]


class MessageList(TabbedList):
    title = _("Market messages")
    table_class = MessageTable
    filterset_class = queries.MessageFilters
    empty_text = _("Outages, maintenance, cancellations and curtailments are announced here.")

    def rows(self) -> QuerySet[MarketMessage]:
        return queries.messages()


class MessageDetail(Page):
    access = Audience.PUBLIC
    template_name = "portal/messages/detail.html"

    def load(self) -> None:
        self.message = get_object_or_404(
            MarketMessage, pk=self.kwargs["pk"], kind=Kind.ANNOUNCEMENT
        )
        self.title = self.message.title


def recent_panel(request: PageRequest) -> dict[str, Any] | None:
    recent = list(queries.messages().filter(published_at__gt=time.now() - ON_HOME_PAGE_FOR)[:4])
    return {"table": MessageTable(recent)} if recent else None
