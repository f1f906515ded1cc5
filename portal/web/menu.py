"""The main menu. Each app adds its entries in `hooks.py`."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from portal.access import Access, allows
from portal.web.request import PageRequest

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


class Section(NamedTuple):
    order: int
    title: "StrOrPromise"
    folded: bool = False  # for members, until they open it: their own work comes first


START = Section(0, "")
TRADING = Section(1, _("Trading"))
SELLING = Section(2, _("Selling"))
PLATFORM = Section(3, _("Platform"))
MONEY = Section(4, _("Money"))
MARKET = Section(5, _("Market"))
REFERENCE = Section(6, _("Reference"), folded=True)
ORGANISATION = Section(7, _("Organisation"), folded=True)


@dataclass(frozen=True)
class _Entry:
    section: Section
    order: int
    label: "StrOrPromise"
    route: str
    access: Access
    when: Callable[[PageRequest], bool] | None
    badge: Callable[[PageRequest], int] | None


@dataclass
class Link:
    label: "StrOrPromise"
    url: str
    badge: int
    current: bool = False


_entries: list[_Entry] = []


def add(
    section: Section,
    label: "StrOrPromise",
    route: str,
    access: Access,
    *,
    order: int = 50,
    when: Callable[[PageRequest], bool] | None = None,
    badge: Callable[[PageRequest], int] | None = None,
) -> None:
    _entries.append(_Entry(section, order, label, route, access, when, badge))
    _entries.sort(key=lambda entry: (entry.section.order, entry.order))


def build(request: PageRequest) -> list[tuple[Section, list[Link]]]:
    """The sections that this user may open, with the link nearest to the page marked."""
    shown = [
        entry
        for entry in _entries
        if allows(entry.access, signed_in=request.user.is_authenticated, actor=request.actor)
        and (entry.when is None or entry.when(request))
    ]
    sections = [
        (section, [_link(entry, request) for entry in entries])
        for section, entries in groupby(shown, key=lambda entry: entry.section)
    ]
    above = [
        link
        for _section, links in sections
        for link in links
        if request.path == link.url or (link.url != "/" and request.path.startswith(link.url))
    ]
    if above:
        max(above, key=lambda link: len(link.url)).current = True
    return sections


def _link(entry: _Entry, request: PageRequest) -> Link:
    return Link(entry.label, reverse(entry.route), entry.badge(request) if entry.badge else 0)
