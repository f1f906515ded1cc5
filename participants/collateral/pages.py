"""Bases of the pages about collateral, guarantees and standing."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ClassVar

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from participants.collateral.operations import require_user_admin
from participants.organisations.queries import network_users
from portal.access import Permission
from portal.web.lists import ListPage
from portal.web.pages import FormPage, Page

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

Rows = Callable[[], QuerySet[Any]]


class Tab(ListPage):
    """A list under the collateral tabs: the member's own rows, or everybody's for the platform."""

    access = Permission.VIEW_ACCOUNTS
    template_name = "participants/collateral/tab.html"
    platform_columns = ("organisation",)


class Record(Page):
    """One row as `view.subject`."""

    access = Permission.VIEW_ACCOUNTS
    source: ClassVar[Rows]

    def load(self) -> None:
        self.subject = get_object_or_404(type(self).source(), **self.kwargs)


class Step(FormPage):
    """Shows what `operation` will do to one row, and calls it with the row as `argument`."""

    template_name = "participants/collateral/step.html"
    source: ClassVar[Rows]
    argument: ClassVar[str]
    operation: ClassVar[Callable[..., Any]]
    consequence: "StrOrPromise" = ""
    success: "StrOrPromise"
    summary = ""  # a template with the row's facts
    for_user_admin: ClassVar[bool] = False

    def load(self) -> None:
        if self.for_user_admin:
            require_user_admin(self.actor)
        self.subject = get_object_or_404(type(self).source(), **self.kwargs)
        self.cancel_url = self.back()

    def back(self) -> str:
        return str(self.subject.get_absolute_url())

    def call(self, data: dict[str, Any]) -> Any:
        return type(self).operation(actor=self.actor, **{self.argument: self.subject}, **data)

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        result = self.call(data)
        has_page = hasattr(result, "get_absolute_url")
        return self.done(self.success, result if has_page else self.cancel_url)


class MemberStep(Step):
    """A step that the platform takes for one network user."""

    access = Permission.MANAGE_COLLATERAL
    source = network_users
    argument = "organisation"
    back_route = "member-credit"

    def back(self) -> str:
        return reverse(self.back_route, args=[self.subject.eic])

    def load(self) -> None:
        super().load()
        self.lead = f"{self.subject.name} · {self.subject.eic}"
