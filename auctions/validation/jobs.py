from django.utils.translation import gettext as _

from auctions.bidding.queries import counting_sets
from auctions.lifecycle.queries import auctions
from auctions.validation import queries
from participants.terms.operations import deem_accepted
from portal import formats
from portal.notices import operations as notices
from portal.notices.models import Topic


def record_participation(*, auction_id: int) -> None:
    """Art. 47.4. After the close, so that it neither slows a bid nor betrays one."""
    if (auction := auctions().filter(pk=auction_id).first()) is None:
        return  # gas
    took_part = {
        bid_set.organisation_id: max(bid_set.registered_at, auction.opens_at)
        for bid_set in counting_sets([auction])
    }
    deem_accepted(market=auction.market, auction=auction.code, took_part=took_part)


def remind_of_contracts() -> None:
    """A duty of the clock. The operator has the same contracts in its work queue."""
    for contract in queries.ending_contracts():
        validation, day = contract.validation, contract.end_date and formats.day(contract.end_date)
        body = _("%(operator)s has it on record until %(day)s. Your validation rests on it.")
        notices.send(
            validation.organisation,
            key=f"contract-ends:{contract.pk}:{contract.end_date}",
            topic=Topic.COMMERCIAL,
            subject=_("Renew your contract: %s") % contract,
            body=body % {"operator": validation.operator, "day": day},
            link=validation.get_absolute_url(),
        )
