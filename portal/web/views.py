from typing import Any

import django_tables2 as tables
from django.http import HttpRequest
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from portal import formats, time
from portal.access import Audience, Permission
from portal.errors import Invalid
from portal.web import checklist, search, work
from portal.web.lists import ListPage, Table, WhenColumn
from portal.web.pages import Page
from portal.web.request import PageRequest


class Home(Page):
    access = Audience.PUBLIC
    template_name = "portal/web/home.html"


class Search(Page):
    access = Audience.PUBLIC
    title = _("Search")
    lead = _("By auction code, EIC, name, contract or invoice number. A part of it will do.")
    template_name = "portal/web/search.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        text = self.request.GET.get("q", "")
        try:
            outcome: dict[str, Any] = {"found": search.find(self.actor, text)} if text else {}
        except Invalid as refusal:
            outcome = {"fault": refusal.message}
        return super().get_context_data(text=text[: search.LONGEST], **outcome)


class FirstSteps(Page):
    access = Permission.MANAGE_MARKETS
    title = _("First steps")
    template_name = "portal/web/checklist.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**_progress())


def _progress() -> dict[str, Any]:
    steps = checklist.progress()
    to_do = [step for step, is_done in steps if not is_done]
    return {"steps": steps, "done": len(steps) - len(to_do), "next": next(iter(to_do), None)}


def checklist_panel(request: PageRequest) -> dict[str, Any] | None:
    return None if checklist.is_finished() else _progress()


class WorkTable(Table):
    due_at = WhenColumn(_("Due"))
    kind = tables.Column(_("Kind"))
    title = tables.Column(_("What"), linkify=lambda record: record.url)
    rule = tables.Column(_("Rule"))

    def before_render(self, request: HttpRequest) -> None:
        self.now = time.now()

    def render_due_at(self, record: work.WorkItem) -> str:
        due = formats.when(record.due_at)
        if record.due_at > self.now:
            return due
        return format_html('{} <span class="badge overdue">{}</span>', due, _("Overdue"))

    def value_due_at(self, record: work.WorkItem) -> str:
        return formats.when(record.due_at)


class WorkQueue(ListPage):
    access = Audience.MEMBER
    title = _("Work queue")
    lead = _("Everything that waits for you, soonest deadline first.")
    table_class = WorkTable
    empty_text = _("Nothing waits for you.")

    def rows(self) -> list[work.WorkItem]:
        return work.items(self.actor)


def work_panel(request: PageRequest) -> dict[str, Any] | None:
    if not work.has_queue(request.actor):
        return None
    items = work.items(request.actor)
    if not items and not request.actor.is_platform:
        return None
    return {"table": WorkTable(items[:8]), "count": len(items)}
