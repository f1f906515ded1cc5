"""Whether a document's domains fit what it is about.

A `domain.mRID` may be a zone, a control area, a border or a region, and the portal knows the EICs
of zones only. So a domain is wrong if it is no EIC, or if it is another zone.
"""

from collections.abc import Collection, Iterable
from functools import cached_property

from django.utils.translation import gettext as _
from stdnum.eu import eic

from auctions.network.models import Border
from interchange.entsoe import codes
from interchange.exchange.xml import Node
from trading.balancing.models import Area

HEADER = "domain.mRID"


class Domains:
    """Looks up the portal's zones at most once, and not for a domain that fits."""

    @cached_property
    def _zones(self) -> set[str]:
        ends = Border.objects.values_list("from_eic", "to_eic")
        areas = Area.objects.values_list("zone_eic", flat=True)
        return {*(end for both in ends for end in both), *areas}

    def require_borders(self, document: Node, borders: Iterable[Border]) -> None:
        ends = {end for border in borders for end in (border.from_eic, border.to_eic)}
        self._require(document, HEADER, ends)

    def require_areas(self, node: Node, name: str, areas: Iterable[Area]) -> None:
        """An area that names no zone may lie in any."""
        zones = {area.zone_eic for area in areas}
        self._require(node, name, () if "" in zones else zones)

    def _require(self, node: Node, name: str, zones: Collection[str]) -> None:
        if (code := node.text(name)) in zones:
            return
        if node.child(name).attribute("codingScheme") in ("", codes.EIC) and not eic.is_valid(code):
            raise node.invalid(_("“%s” is not a valid EIC.") % code[:40], name, code="wrong_domain")
        if zones and code in self._zones:
            message = _("%(given)s is another bidding zone. Give %(zones)s.")
            message %= {"given": code, "zones": _(" or ").join(sorted(zones))}
            raise node.invalid(message, name, code="wrong_domain")

    def require_resource(self, series: Node, area: Area) -> None:
        """A resource connects to its own zone, but a wider market area may acquire its bid."""
        if area.zone_eic:
            series.expect("connecting_Domain.mRID", area.zone_eic, code="wrong_domain")
        for name in ("connecting_Domain.mRID", "acquiring_Domain.mRID"):
            self.require_areas(series, name, [area])
