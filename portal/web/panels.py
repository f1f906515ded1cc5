"""Panels: how an app adds to a page that a lower layer owns, such as the home page."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from django.template.loader import render_to_string
from django.utils.html import format_html_join

from portal.access import Access, allows
from portal.web.request import PageRequest

Context = Mapping[str, Any] | None


@dataclass(frozen=True)
class _Panel:
    order: int
    template: str
    context: Callable[..., Context]
    access: Access


_places: defaultdict[str, list[_Panel]] = defaultdict(list)


def add(
    place: str, template: str, context: Callable[..., Context], access: Access, *, order: int = 50
) -> None:
    """`context` gets the request and the page's subject, if any. None hides the panel."""
    _places[place].append(_Panel(order, template, context, access))
    _places[place].sort(key=lambda panel: panel.order)


def render(place: str, request: PageRequest, *subject: object) -> str:
    parts = []
    for panel in _places[place]:
        if not allows(panel.access, signed_in=request.user.is_authenticated, actor=request.actor):
            continue
        context = panel.context(request, *subject)
        if context is not None:
            parts.append((render_to_string(panel.template, dict(context), request),))
    return format_html_join("", "{}", parts)
