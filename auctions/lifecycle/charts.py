from django.utils.translation import gettext as _

from auctions.lifecycle.models import Auction
from portal.web.charts import slot_chart


def axis_labels(auction: Auction) -> list[str]:
    """Each slot's start, for a chart's time axis."""
    return [slot.label.split("–")[0].strip() for slot in auction.slots]


def offer_chart(auction: Auction) -> str:
    tips = [f"{s.label}: {mw} MW" for s, mw in zip(auction.slots, auction.offered, strict=True)]
    return slot_chart(
        _("Offered capacity in each slot: %s") % auction.offered_label,
        labels=axis_labels(auction),
        values=auction.offered,
        y_title="MW",
        x_title=auction.market.time_zone,
        tips=tips,
        height=220,
    ).svg()
