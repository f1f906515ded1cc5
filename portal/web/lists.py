"""List pages: filters, paging, an export and an empty state."""

from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import django_filters
import django_tables2 as tables
from django.core.paginator import EmptyPage
from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.utils import timezone
from django.utils.text import slugify
from django.utils.translation import gettext_lazy as _

from portal import formats
from portal.errors import TooLarge
from portal.web.downloads import table_download
from portal.web.forms import DateInput
from portal.web.pages import Page
from portal.web.request import PageRequest
from portal.web.templatetags.tieline import badge

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

PER_PAGE = 50
MAX_EXPORT_ROWS = 50_000
NUMERIC = {"cell": {"class": "num"}}


class Action(NamedTuple):
    label: "StrOrPromise"
    url: "StrOrPromise"


class Table(tables.Table):
    """Rows keep their queryset's order."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        kwargs.update(orderable=False, template_name="portal/web/table.html", default="–")
        super().__init__(*args, **kwargs)


class NumberColumn(tables.Column):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, attrs=NUMERIC, **kwargs)

    def render(self, value: Decimal) -> str:
        return formats.number(value)

    def value(self, value: Decimal) -> Decimal:
        return value


class MoneyColumn(NumberColumn):
    """Shows the record's `currency`, if it has one."""

    def render(self, value: Decimal, record: Any = None) -> str:
        return formats.money(value, getattr(record, "currency", ""))


class WhenColumn(tables.Column):
    """An instant with its zone, or a date."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, attrs={"td": {"class": "nowrap"}}, **kwargs)

    def render(self, value: date) -> str:
        return formats.when(value) if isinstance(value, datetime) else formats.day(value)

    def value(self, value: date) -> date:
        return timezone.localtime(value) if isinstance(value, datetime) else value


class CodeColumn(tables.Column):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, attrs={"td": {"class": "code"}}, **kwargs)


class StatusColumn(tables.Column):
    """A badge from the record's `status` and `get_status_display()`."""

    def render(self, record: Any) -> str:
        return badge(record)

    def value(self, record: Any) -> str:
        return str(record.get_status_display())


class LinkColumn(tables.Column):
    """The same link text in each row, to a route that takes the record's `arguments`."""

    def __init__(self, text: "StrOrPromise", route: str, *arguments: str) -> None:
        self.text = text
        super().__init__(
            _("Action"),
            empty_values=(),
            exclude_from_export=True,
            linkify=(route, [tables.A(argument) for argument in arguments]),
            attrs=NUMERIC,
        )

    def render(self) -> str:
        return str(self.text)


class SearchFilter(django_filters.CharFilter):
    """Finds the text in any of the given fields."""

    def __init__(self, *fields: str, **kwargs: Any) -> None:
        self.search_fields = fields
        super().__init__(**{"label": _("Search"), **kwargs})

    def filter(self, qs: QuerySet[Any], value: str) -> QuerySet[Any]:
        if not value:
            return qs
        matches = [(f"{field}__icontains", value) for field in self.search_fields]
        return qs.filter(Q(*matches, _connector=Q.OR))


class DayFilter(django_filters.DateFilter):
    def __init__(self, field_name: str, lookup_expr: str, **kwargs: Any) -> None:
        super().__init__(field_name, lookup_expr, widget=DateInput, **kwargs)


def choice_filter(field: str, label: "StrOrPromise", choices: Any) -> django_filters.ChoiceFilter:
    return django_filters.ChoiceFilter(field, label=label, choices=choices, empty_label=_("Any"))


class ListPage(Page):
    template_name = "portal/web/list_page.html"
    table_class: ClassVar[type[Table]]
    filterset_class: ClassVar[type[django_filters.FilterSet] | None] = None
    empty_text: "StrOrPromise"
    platform_columns: ClassVar[tuple[str, ...]] = ()  # shown to the platform alone

    def rows(self) -> Iterable[Any]:
        raise NotImplementedError

    def records(self, rows: Any) -> Any:
        """What the table shows for the rows that pass the filters."""
        return rows

    def actions(self) -> list[Action]:
        return []

    def default_filters(self) -> dict[str, str]:
        """What the filters hold until the user changes or empties them."""
        return {}

    def get(self, request: PageRequest, **kwargs: Any) -> HttpResponse:  # type: ignore[override]
        rows: Any = self.rows()
        filters = None
        if self.filterset_class:
            chosen = request.GET.copy()
            for name, value in self.default_filters().items():
                chosen.setdefault(name, value)
            filters = self.filterset_class(chosen, queryset=rows, request=request)
            rows = filters.qs if filters.is_valid() else rows.none()
        rows = self.records(rows)
        hidden = () if self.actor and self.actor.is_platform else self.platform_columns
        if kind := request.GET.get("export"):
            return self._export(rows, hidden, kind)
        table = self.table_class(rows, exclude=hidden)
        table.request = request
        page = request.GET.get("page", "")
        number = int(page) if page.isdecimal() and len(page) < 7 else 1
        try:  # lazily: counting a long list would cost more than showing a page of it
            table.paginate(tables.LazyPaginator, PER_PAGE, number)
        except EmptyPage:
            table.paginate(tables.LazyPaginator, PER_PAGE)
        filtered = bool(filters and request.GET and filters.form.has_changed())
        return self.render_to_response(
            self.get_context_data(table=table, filters=filters, filtered=filtered)
        )

    def _export(self, rows: Any, hidden: tuple[str, ...], kind: str) -> HttpResponse:
        rows = list(rows[: MAX_EXPORT_ROWS + 1])
        if len(rows) > MAX_EXPORT_ROWS:
            message = _("An export holds at most %d rows. Narrow the filters.")
            raise TooLarge(message % MAX_EXPORT_ROWS)
        header, *values = self.table_class(rows, exclude=hidden).as_values()
        return table_download(slugify(str(self.title)), header, values, kind=kind)
