from collections.abc import Sequence
from datetime import datetime
from itertools import groupby

from django.utils.translation import gettext as _

from auctions.lifecycle.models import Auction
from portal.messages.operations import announce


def tell_everybody(auctions: Sequence[Auction], now: datetime) -> None:
    """One public message for each reason, mailed to every member (CH-IT Art. 34.2, 34.5)."""
    ordered = sorted(auctions, key=lambda auction: auction.cancellation_reason)
    for reason, group in groupby(ordered, key=lambda auction: auction.cancellation_reason):
        first, *others = cancelled = list(group)
        lines = "\n".join(f"{auction.code} ({auction.period_label})" for auction in cancelled)
        void = _("All bids and any results are void, and nothing is owed for them (Art. 34.1).")
        if first.is_gas:
            void = _("All data and bids are void, and have no legal effect (RBP Art. 9.2.7).")
        announce(
            key=f"cancellation:{first.code}",
            title=_("%d auctions are cancelled") % len(cancelled)
            if others
            else _("Auction %s is cancelled") % first.code,
            body="\n\n".join([lines, _("Reason: %s") % reason, void]),
            link="" if others else first.get_absolute_url(),
            mail_members=True,
        )
