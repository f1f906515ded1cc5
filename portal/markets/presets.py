"""A market's settings for each rulebook. What a preset leaves out has the model's default."""

from dataclasses import dataclass
from datetime import time
from typing import TYPE_CHECKING, Any

from django.utils.translation import gettext_lazy as _

from portal.markets.models import Market

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


@dataclass(frozen=True)
class Preset:
    code: str
    label: "StrOrPromise"
    next_step: "StrOrPromise"
    settings: dict[str, Any]

    @property
    def market(self) -> Market:
        """Not saved."""
        return Market(code=self.code, **self.settings)


PRESETS = [
    Preset(
        "ch-it-intraday",
        _("Intraday electricity (CH-IT)"),
        _("Next, add its borders. Their operator then sets up the products."),
        {"name": "CH-IT intraday"},
    ),
    Preset(
        "explicit-hourly",
        _("Hourly electricity with shadow auctions"),
        _("Next, add its borders. Their operator then sets up the products."),
        {
            "name": "Explicit hourly auctions",
            "time_zone": "Europe/Brussels",
            "slot_minutes": 60,
            "allows_shadow_auctions": True,
            "obligation_order": Market.ObligationOrder.PRICE,
        },
    ),
    Preset(
        "gas",
        _("Gas (RBP)"),
        _("Next, add or import its points, and give each side its operator."),
        {
            "name": "Gas capacity",
            "time_zone": "Europe/Budapest",
            "day_start": time(6),
            "slot_minutes": 60,
            "allows_late_cancellation": False,
            "holiday_country": "HU",
        },
    ),
    Preset(
        "daily-power",
        _("Daily products (GME MPEG)"),
        _("Next, give it a timetable under Order book."),
        {
            "name": "Daily power",
            "time_zone": "Europe/Rome",
            "slot_minutes": 60,
            "holiday_country": "IT",
        },
    ),
    Preset(
        "balancing",
        _("Balancing energy (ISP)"),
        _("Next, a system operator sets up its area under Balancing."),
        {
            "name": "Balancing energy",
            "time_zone": "Europe/Brussels",
            "slot_minutes": 30,
            "holiday_country": "GR",
        },
    ),
]


def by_code(code: str) -> Preset:
    """The first is the default."""
    return next((preset for preset in PRESETS if preset.code == code), PRESETS[0])
