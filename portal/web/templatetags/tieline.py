"""Filters and tags that every template has."""

from datetime import date, datetime, tzinfo
from typing import Any

from django import template
from django.templatetags.static import static
from django.utils.html import format_html

from portal import codes, formats
from portal.languages import retelling
from portal.web import panels as registry

register = template.Library()

for _filter in (
    codes.spaced_iban,
    formats.number,
    formats.money,
    formats.exact_money,
    formats.price,
    formats.percent,
    formats.day,
    formats.month,
    formats.when,
    formats.typed,
):
    register.filter(_filter)
register.simple_tag(formats.period)
register.simple_tag(static)


@register.filter
def when_exactly(instant: datetime, zone: tzinfo | None = None) -> str:
    return formats.when(instant, zone, seconds=True)


@register.filter(expects_localtime=True)
def dated(value: date | None, pattern: str) -> str:
    return formats.dated(value, pattern) if value else ""


@register.filter
def retell(text: object) -> str:
    """A text that was finished in English, in the reader's language."""
    original = str(text)
    told = retelling.retell(original)
    return original if told == original else told


@register.filter
def epoch_ms(instant: datetime) -> str:
    return str(round(instant.timestamp() * 1000))


@register.filter
def badge(record: Any) -> str:
    """A status as a word and a colour.

    A record may name its colour as `tone`: success, info, warning or error.
    """
    tone = getattr(record, "tone", record.status)
    return format_html('<span class="badge {}">{}</span>', tone, record.get_status_display())


@register.simple_tag(takes_context=True)
def panels(context: template.Context, place: str, *subject: object) -> str:
    return registry.render(place, context["request"], *subject)
