"""A resolver that tries only the routes which start like the address.

Django tries routes one by one. With a thousand of them, that would slow every bid.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django.urls import ResolverMatch, URLPattern, URLResolver
from django.urls.resolvers import RoutePattern

Route = URLPattern | URLResolver


def _head(address: str) -> str:
    """The first segment, or the API's prefix and the segment after it."""
    prefix = "api/v1/" if address.startswith("api/v1/") else ""
    return prefix + address.removeprefix(prefix).partition("/")[0]


def _own_head(route: Route) -> str | None:
    """None if the route may match whatever the address starts with."""
    text = str(route.pattern)
    is_plain = isinstance(route, URLPattern) and isinstance(route.pattern, RoutePattern)
    is_open = "<" in _head(text) or (text.startswith("api/") and not text.startswith("api/v1/"))
    return _head(text) if is_plain and not is_open else None


class Indexed(URLResolver):
    def __init__(self, routes: Sequence[Route]) -> None:
        super().__init__(RoutePattern(""), routes)

    @cached_property
    def _by_head(self) -> dict[str | None, URLResolver]:
        routes = [(_own_head(route), route) for route in self.url_patterns]
        return {
            head: URLResolver(self.pattern, [route for own, route in routes if own in (head, None)])
            for head in {None, *(own for own, _route in routes)}
        }

    def resolve(self, path: Any) -> ResolverMatch:
        return (self._by_head.get(_head(path)) or self._by_head[None]).resolve(path)
