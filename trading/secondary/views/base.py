"""The tabs, tables and confirming forms of all the secondary market's pages."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, ClassVar

import django_tables2 as tables
from django.db import transaction
from django.http import HttpResponse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from portal.access import Access, Audience, Permission, allows
from portal.errors import Refusal
from portal.web.forms import show_refusal
from portal.web.lists import CodeColumn, ListPage, NumberColumn, Table, WhenColumn
from portal.web.pages import FormPage
from portal.web.request import PageRequest
from trading.secondary.models import Block
from trading.secondary.words import Fact, block_facts

# The route, label and access of each tab. Congestion management adds its own.
TABS: list[tuple[int, str, Any, Access]] = [
    (10, "transfers", _("Trades"), Audience.MEMBER),
    (20, "transfer-board", _("Anonymous board"), Audience.MEMBER),
    (90, "transfer-clearing", _("Clearing house"), Permission.SETTLE),
]


class TabbedList(ListPage):
    access: ClassVar[Access] = Audience.MEMBER
    template_name = "trading/secondary/list.html"
    needs: ClassVar[tuple[Permission, Any] | None] = None  # to act here, and the role's name

    def tabs(self) -> list[tuple[str, Any]]:
        signed_in = self.request.user.is_authenticated
        return [
            (route, label)
            for _order, route, label, access in sorted(TABS, key=lambda tab: tab[0])
            if allows(access, signed_in=signed_in, actor=self.actor)
        ]

    def missing_role(self) -> Any:
        is_user = self.actor and self.actor.can(Permission.VIEW_RIGHTS)
        return self.needs[1] if self.needs and is_user and not self.actor.can(self.needs[0]) else ""


class BlockTable(Table):
    """Columns that are not visible are in the export."""

    number = CodeColumn(_("Number"), linkify=True)
    point = tables.Column(_("Point"), "point__name")
    point_eic = tables.Column(_("Point's EIC"), "point__eic", visible=False)
    flow = tables.Column(_("Flow direction"), "point__direction", visible=False)
    quality = tables.Column(_("Quality"))
    period_label = tables.Column(_("Period"), exclude_from_export=True)
    start = WhenColumn(_("From"), visible=False)
    end = WhenColumn(_("To"), visible=False)
    quantity = NumberColumn(_("Capacity"))
    unit = tables.Column(_("Unit"), visible=False)

    def render_point(self, record: Block) -> str:
        return format_html(
            '{}<br><span class="muted">{}</span>', record.point.name, record.point.direction
        )

    def value_point(self, record: Block) -> str:
        return record.point.name

    def render_quantity(self, record: Block) -> str:
        return record.units(record.quantity)

    def value_quantity(self, record: Block) -> int:
        return record.quantity


class ActionPage(FormPage):
    """A step on a record, under its terms."""

    template_name = "trading/secondary/action.html"
    record: Any

    def cancel_url(self) -> str:
        return str(self.record.get_absolute_url())

    def facts(self, record: Any) -> Iterable[Fact]:
        return ()

    def columns(self) -> list[list[Fact]]:
        return [block_facts(self.record), list(self.facts(self.record))]


class ReviewedPage(ActionPage):
    """Runs the operation and undoes it, to show what confirming will do."""

    template_name = "trading/secondary/review.html"
    confirm_label: Any
    submit_label = _("Review")
    # The operation's fields that the form asks for under another name.
    aliases: ClassVar[dict[str, str]] = {"start": "first_day", "end": "last_day", "point": "stock"}

    def operate(self, data: dict[str, Any]) -> Any:
        raise NotImplementedError

    def consequence(self) -> Any:
        raise NotImplementedError

    def finished(self) -> Any:
        raise NotImplementedError

    def post(self, request: PageRequest, **kwargs: Any) -> HttpResponse:
        form, step = self.get_form(), request.POST.get("step")
        if form.is_valid() and step != "edit":
            try:
                with transaction.atomic():
                    self.record = self.operate(form.cleaned_data)
                    transaction.set_rollback(step != "confirm")
            except Refusal as refusal:
                known = {old: new for old, new in self.aliases.items() if new in form.fields}
                refusal.faults = [
                    replace(each, field=known.get(each.field, each.field))
                    for each in refusal.faults
                ]
                show_refusal(form, refusal)
            else:
                if step == "confirm":
                    return self.done(self.finished(), self.record)
                return self.render_to_response(self.get_context_data(form=form, reviewing=True))
        return self.form_invalid(form)
