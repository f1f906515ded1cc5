"""Notices about a level. None names a bidder or a figure."""

from collections.abc import Sequence
from datetime import datetime

from django.utils.translation import gettext as _

from auctions.gas.models import Arrangement
from auctions.gas_bids.models import GasBidSet
from auctions.incremental import queries
from auctions.incremental.models import Decision, Lot, Stage
from auctions.lifecycle.models import Auction
from participants.organisations.models import Organisation
from portal.jobs.queue import enqueue
from portal.notices import operations as notices
from portal.notices.models import Topic


def queue_announcements(auctions: Sequence[Auction], now: datetime) -> None:
    """A step of each status in which a gas year's bidding can end."""
    ended = [auction for auction in auctions if auction.gas.arrangement == Arrangement.INCREMENTAL]
    for pk in Lot.objects.filter(auction__in=ended).values_list("level", flat=True).distinct():
        enqueue(announce, level_id=pk)


def announce(*, level_id: int) -> None:
    """Tell its operators and bidders, once for each stage after the bidding."""
    level = queries.levels().get(pk=level_id)
    bodies: dict[str, str] = {
        Stage.APPROVAL: _(
            "Bidding has ended, and the provisional result is published. The operators now approve "
            "or reject the level. Until then, winning bids stay binding (RBP Art. 21.ii)."
        ),
        Stage.APPROVED: _("All operators have approved it. The winners' contracts are concluded."),
        Stage.REJECTED: _("Nothing is allocated in it, and its bids no longer lock any limit."),
    }
    if level.status not in bodies:
        return
    bidders = GasBidSet.objects.filter(auction__lot__level=level).values("organisation")
    for each in {*level.project.operators, *Organisation.objects.filter(pk__in=bidders)}:
        notices.send(
            each,
            key=f"level:{level.pk}:{level.status}",
            topic=Topic.OPERATIONAL,
            subject=f"{level}: {level.get_status_display().lower()}",
            body="\n\n".join(filter(None, [bodies[level.status], level.reason])),
            link=level.get_absolute_url(),
        )


def tell_adjacent(decision: Decision) -> None:
    level = decision.level
    waits = _("The level waits until all its operators say the same (RBP Art. 21.ii).")
    for operator in level.project.operators:
        if operator != decision.operator:
            notices.send(
                operator,
                key=f"level-decision:{decision.pk}",
                topic=Topic.OPERATIONAL,
                subject=f"{level}. {decision}",
                body="\n\n".join(filter(None, [decision.reason, waits])),
                link=level.get_absolute_url(),
            )
