from datetime import date, datetime
from typing import Any

import django_filters
from django import forms
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from portal import periods, time
from portal.access import Actor
from portal.audit.models import AuditEntry, Seal
from portal.errors import Invalid
from portal.web.forms import in_zone
from portal.web.lists import SearchFilter


def entries(actor: Actor) -> QuerySet[AuditEntry]:
    open_to_all = Q(private_until=None) | Q(private_until__lte=time.now())
    visible = AuditEntry.objects.filter(open_to_all | Q(organisation=actor.organisation_id))
    return visible.select_related("organisation").order_by("-at", "-pk")


def seals() -> QuerySet[Seal]:
    return Seal.objects.only("number", "sealed_at", "digest").order_by("-number")


class MomentField(forms.Field):
    """A day, or a time. One without an offset is in the portal's zone."""

    widget = forms.DateTimeInput({"type": "datetime-local"})

    def to_python(self, value: Any) -> date | None:
        if value in self.empty_values:
            return None
        try:
            moment = datetime.fromisoformat(value)
        except ValueError:
            message = _("Give a day or a time, such as 2027-01-15 or 2027-01-15T16:30:00Z.")
            raise forms.ValidationError(message) from None
        if not 2000 <= moment.year <= 2200:
            raise forms.ValidationError(_("Give a time between the years 2000 and 2200."))
        if len(value) <= len("2027-01-15"):
            return moment.date()
        try:
            return moment if moment.tzinfo else in_zone(moment, _zone(), field="")
        except Invalid as refusal:
            raise forms.ValidationError(refusal.message) from None


class MomentFilter(django_filters.CharFilter):
    """From an instant, or up to just before it. A day is included whole."""

    field_class = MomentField

    def filter(self, qs: QuerySet[Any], value: date | None) -> QuerySet[Any]:
        if value and not isinstance(value, datetime):
            start, end = periods.day_bounds(value, _zone())
            value = end if self.lookup_expr == "lt" else start
        filtered: QuerySet[Any] = super().filter(qs, value)
        return filtered


def _zone() -> Any:
    return timezone.get_current_timezone()


class AuditFilters(django_filters.FilterSet):
    search = SearchFilter("action", "subject", "user", "organisation__name")
    user = django_filters.CharFilter(label=_("User"), method="by_user")
    organisation = SearchFilter(
        "organisation__name", "organisation__eic", "acting_for", label=_("Organisation")
    )
    object = SearchFilter("subject", label=_("Object"))
    since = MomentFilter("at", "gte", label=_("From"))
    until = MomentFilter("at", "lt", label=_("Until"))

    def by_user(self, found: QuerySet[AuditEntry], name: str, text: str) -> QuerySet[AuditEntry]:
        """A whole address finds that person alone, and a part finds all who match."""
        whole = "." in text.partition("@")[2] and not text.startswith("@")
        return found.filter(user__iexact=text) if whole else found.filter(user__icontains=text)


class SealFilters(django_filters.FilterSet):
    digest = django_filters.CharFilter(label=_("Digest"))
