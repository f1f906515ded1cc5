from datetime import datetime
from typing import Any, ClassVar

import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from portal import formats
from portal.access import Audience
from portal.messages import outages, queries
from portal.messages.models import FIELDS, WITHOUT_CAPACITY, Kind, Version
from portal.messages.views import TabbedList
from portal.web.forms import WallClockField, in_zone, plain_form
from portal.web.lists import CodeColumn, NumberColumn, StatusColumn, Table, WhenColumn
from portal.web.pages import FormPage, Page
from portal.web.request import PageRequest

_TIMES = ("start", "end")
_OF_ASSETS = ("asset_eic", "unavailable", "available", "technical", "unit")
_TEXT = forms.Textarea({"rows": 3})


class MaintenanceTable(Table):
    """Columns that are not visible are in the export."""

    outage = CodeColumn(_("Number"), linkify=True)
    number = NumberColumn(_("Version"), visible=False)
    published_at = WhenColumn(_("Published"), visible=False)
    asset = tables.Column(_("Asset or service"))
    event_type = tables.Column(_("Type of event"))
    is_planned = tables.Column(_("Planned"), visible=False)
    start = WhenColumn(_("From"))
    end = WhenColumn(_("Until"))
    reason = tables.Column(_("Reason"), visible=False)
    status = StatusColumn(_("Status"))

    def value_outage(self, value: Any) -> str:
        return str(value)


class UrgentTable(MaintenanceTable):
    event_type = tables.Column(_("Type of event"), visible=False)
    asset_eic = tables.Column(_("Asset's EIC"), visible=False)
    publisher = tables.Column(_("Published by"), "outage__publisher__name")
    unavailable = NumberColumn(_("Unavailable"))
    available = NumberColumn(_("Available"), visible=False)
    technical = NumberColumn(_("Technical"), visible=False)
    unit = tables.Column(_("Unit"), visible=False)

    class Meta:
        sequence = ("...", "status")

    def render_unavailable(self, value: int, record: Version) -> str:
        return f"{formats.number(value)} {record.unit}"

    def value_unavailable(self, value: int) -> int:
        return value


class UrgentMessages(TabbedList):
    kind = Kind.URGENT
    title = _("Urgent market messages")
    table_class: ClassVar[Any] = UrgentTable
    filterset_class = queries.OutageFilters
    empty_text = _("Operators and the platform report unavailable assets and services here.")

    def rows(self) -> QuerySet[Version]:
        return queries.outages().filter(outage__kind=self.kind)


class Maintenance(UrgentMessages):
    kind = Kind.MAINTENANCE
    title = _("Maintenance of the portal")
    table_class = MaintenanceTable
    empty_text = _("No maintenance is announced.")


class OutagePage(Page):
    access = Audience.PUBLIC
    template_name = "portal/messages/outage.html"

    def load(self) -> None:
        self.version = get_object_or_404(queries.outages(), outage=self.kwargs["pk"])
        self.outage = self.version.outage
        self.title = f"{self.outage}: {self.version.asset}"
        is_final = self.version.status == Version.Status.DISMISSED
        self.may_revise = outages.may_revise(self.actor, self.outage) and not is_final

    def history(self) -> list[tuple[Version, list[tuple[str, str]]]]:
        """Each version, the latest first, with what it changed. The first has all its facts."""
        history, before = [], dict[str, str]()
        for version in self.outage.versions.order_by("number"):
            facts = dict.fromkeys(before, "–") | dict(version.facts())
            history.append((version, [f for f in facts.items() if f not in before.items()]))
            before = dict(version.facts())
        return history[::-1] if len(history) > 1 else []


class OutageForm(plain_form(Version, FIELDS, reason=_TEXT, remarks=_TEXT)):  # type: ignore[misc]
    start = WallClockField(label=_("From"))
    end = WallClockField(label=_("Until"))
    replaces = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, *args: Any, kind: str, is_new: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        left_out = ["status", "replaces"] if is_new else []
        if kind == Kind.MAINTENANCE:
            left_out += _OF_ASSETS
            self.fields["event_type"].choices = [(t.value, t.label) for t in WITHOUT_CAPACITY]
        for name in left_out:
            del self.fields[name]
        zone = timezone.get_default_timezone_name()
        self.fields["start"].help_text = _("Times are those of %s.") % zone
        self.fields["end"].help_text = _("Your best estimate, if it is not known.")


def _wall_clock(instant: datetime) -> datetime:
    return timezone.localtime(instant).replace(tzinfo=None, second=0, microsecond=0)


class PublishUrgent(FormPage):
    access = Audience.MEMBER  # `load` asks for the publisher's role
    kind: str = Kind.URGENT
    title: Any = _("Publish an urgent market message")
    lead = _("It is public at once, and mailed to every member. It can be updated, not deleted.")
    form_class = OutageForm
    submit_label = _("Publish")
    last: Version | None = None

    def load(self) -> None:
        outages.require_publisher(self.actor, self.kind)
        self.cancel_url = reverse("market-messages")

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"kind": self.kind, "is_new": self.last is None}

    def facts(self, data: dict[str, Any]) -> dict[str, Any]:
        """A time that was not touched stands, to the second and in a repeated hour too."""
        for name in _TIMES:
            was = self.last and getattr(self.last, name)
            is_kept = was and _wall_clock(was) == data[name]
            zone = timezone.get_default_timezone()
            data[name] = was if is_kept else in_zone(data[name], zone, field=name)
        return data

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        version = outages.publish(actor=self.actor, kind=self.kind, **self.facts(data))
        return self.done(_("%s is published.") % version.outage, version)


class PublishMaintenance(PublishUrgent):
    kind = Kind.MAINTENANCE
    title = _("Announce maintenance")
    initial = {"is_planned": True, "asset": _("The portal and its API")}


class Revise(PublishUrgent):
    lead = _("The new version is public at once, and mailed. The earlier ones stay readable.")

    def load(self) -> None:
        self.last = get_object_or_404(queries.outages(), outage=self.kwargs["pk"])
        self.outage = self.last.outage
        outages.require_reviser(self.actor, self.outage)
        self.kind, self.title = self.outage.kind, _("Update %s") % self.outage
        self.cancel_url = self.outage.get_absolute_url()
        facts = {name: getattr(self.last, name) for name in FIELDS}
        times = {name: _wall_clock(facts[name]) for name in _TIMES}
        self.initial = facts | times | {"replaces": self.last.number}

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        version = outages.revise(actor=self.actor, outage=self.outage, **self.facts(data))
        return self.done(_("Version %d is published.") % version.number, version)


def maintenance_panel(request: PageRequest) -> dict[str, Any] | None:
    coming = list(queries.coming_maintenance())
    return {"coming": coming} if coming else None
