"""How a panel or a route says that it is for electricity or for gas.

panels.add("auction", template, only(GAS, context), access)

class Rounds(AuctionRoute):  # or AuctionPage
    commodity = GAS  # by default ELECTRICITY; None takes both. The other kind is a 404.

Results.serve_gas_with(GasResults)  # in hooks.py: one address, and a view for each
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, ClassVar

from django.db.models import QuerySet
from django.http import HttpResponseBase

from auctions.lifecycle.models import ELECTRICITY, GAS, Auction, Commodity
from portal.prepared import prepared
from portal.web.panels import Context
from portal.web.request import PageRequest

__all__ = ["ELECTRICITY", "GAS", "ByCommodity", "only"]

Panel = Callable[[PageRequest, Auction], Context]


def only(commodity: Commodity, panel: Panel) -> Panel:
    return lambda request, auction: (
        panel(request, auction) if auction.commodity == commodity else None
    )


@prepared
def _point_of(code: str) -> QuerySet[Auction, tuple[int | None]]:
    return Auction.objects.filter(code=code).values_list("point")


@lru_cache(maxsize=4096)
def _is_gas(code: str) -> bool:
    """It never changes. A code that names nothing raises `IndexError`, and so is not kept."""
    return _point_of(code=code)[0][0] is not None


class ByCommodity:
    """For a view whose address holds an auction's `code`."""

    commodity: ClassVar[Commodity | None] = ELECTRICITY
    _gas_views: ClassVar[dict[type, Callable[..., HttpResponseBase]]] = {}

    @classmethod
    def serve_gas_with(cls, view: Any) -> None:
        cls._gas_views[cls] = view.as_view()

    def dispatch(self, request: Any, *args: Any, **kwargs: Any) -> Any:
        gas_view = self._gas_views.get(type(self))
        try:
            is_gas = gas_view is not None and _is_gas(kwargs["code"])
        except IndexError:
            is_gas = False
        if gas_view and is_gas:
            return gas_view(request, *args, **kwargs)
        return super().dispatch(request, *args, **kwargs)  # type: ignore[misc]
