"""Search by code or number. Each app adds what it can find in `hooks.py`."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from portal.access import Access, Actor, allows
from portal.errors import Invalid

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

SHORTEST, LONGEST = 2, 100
OF_EACH_KIND = 10


class Hit(NamedTuple):
    name: str
    detail: str
    url: str


@dataclass(frozen=True)
class Source:
    """`rows` gives what the actor may open, in order. It runs in the actor's scope."""

    kind: str
    label: "StrOrPromise"
    access: Access
    rows: Callable[[Any], QuerySet[Any]]
    fields: tuple[str, ...]
    hit: Callable[[Any, Any], Hit]  # takes a row and the actor

    def matching(self, actor: Actor | None, lookup: str, text: str) -> Iterable[Any]:
        matches = Q(*((f"{field}__{lookup}", text) for field in self.fields), _connector=Q.OR)
        return self.rows(actor).filter(matches)[: OF_EACH_KIND + 1]


@dataclass(frozen=True)
class Found:
    kind: str
    label: "StrOrPromise"
    hits: list[Hit]
    has_more: bool


_sources: list[Source] = []


def add(source: Source) -> None:
    _sources.append(source)


def find(actor: Actor | None, text: str) -> list[Found]:
    """A whole code comes first, however many longer ones contain it."""
    text = " ".join(text.split())
    if not SHORTEST <= len(text) <= LONGEST or not text.isprintable():
        message = _("Type from %(least)d to %(most)d characters.")
        raise Invalid.at("q", message % {"least": SHORTEST, "most": LONGEST})
    found = []
    for source in _sources:
        if not allows(source.access, signed_in=actor is not None, actor=actor):
            continue
        rows = list(source.matching(actor, "icontains", text))
        if len(rows) > OF_EACH_KIND:
            rows = list(dict.fromkeys([*source.matching(actor, "exact", text.upper()), *rows]))
        if hits := [source.hit(row, actor) for row in rows[:OF_EACH_KIND]]:
            found.append(Found(source.kind, source.label, hits, len(rows) > OF_EACH_KIND))
    return found
