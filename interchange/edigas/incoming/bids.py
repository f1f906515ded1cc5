"""AUCBID. A document is one bid: a higher version changes it, and the status 63G cancels it."""

from decimal import Decimal

import msgspec
from django.utils.translation import gettext as _

from auctions.gas_bids import operations, submissions
from auctions.gas_bids.lines import Groups, Line
from auctions.gas_bids.models import Channel
from auctions.gas_bids.queries import by_codes
from auctions.gas_bids.standing import Standing, standing_in
from auctions.lifecycle.gate import GateClosed, open_round
from auctions.lifecycle.models import Auction
from auctions.mechanisms.ascending_clock import MAX_EARLY_BIDS, AscendingClock
from auctions.mechanisms.exact import plain
from auctions.points.models import Side
from interchange.edigas import codes, queries
from interchange.edigas.codes import V5, V6, Edition
from interchange.edigas.incoming import reading
from interchange.edigas.models import BidDocument
from interchange.exchange.registry import Done
from interchange.exchange.xml import Node
from participants.organisations.models import Membership
from portal import formats
from portal.errors import Conflict

BIDDER, COUNTERPART = "bidder_Reference.identification", "counter_MarketParticipant.identification"
QUANTITY, MINIMUM, PRICE = "bid_Quantity.amount", "min_Quantity.amount", "bid_Price.amount"
ACCOUNTS = {
    V6: ("from_Account.identification", "to_Account.identification"),
    V5: ("nomination_Account.internalAccount", "nomination_Account.externalAccount"),
}
ROLL_OVER = {V6: "rollOver_Indication.indicatorCode", V5: "rollOver_Indication.indicator"}
TERMS = {
    V6: "termsAndCoditionsAccepted_Indication.indicatorCode",  # so spelt in the schema
    V5: "termsAndConditionsAccepted_Indication.indicator",
}


def take_bid(actor: Membership, document: Node) -> Done:
    edition = V5 if document.namespace == V5.bids else V6
    auction = _auction(actor, document, edition)
    cancels = document.expect(edition.status, codes.ACTIVE, codes.CANCELLED) == codes.CANCELLED
    name, version = document.text("identification"), document.integer("version")
    # The other bids are read and sent again, so nobody may change them in between.
    with open_round(auction, bidder_id=actor.organisation_id):
        standing = standing_in(actor.organisation, auction)
        _require_this_round(document, standing)
        earlier = _earlier_bid(standing, name, version, cancels=cancels)
        line = None if cancels else _line(document, edition, standing)
        kept = [each for each in standing.lines if each.figures != earlier]
        if line and not standing.takes_prices:  # one bid for each round and balancing group
            ousted = [k for k in kept if (k.round, k.groups) == (line.round, line.groups)]
            _spare_colleagues(actor, standing, [k for k in ousted if k.figures != line])
            kept = [each for each in kept if each not in ousted]
        submission = submissions.Submission(
            auction,
            [each.as_entry() for each in ([line] if line else []) + kept],
            replaces=standing.version,
            roll_over=_indicator(document, ROLL_OVER[edition]),
        )
        [(bid_set, placement)] = operations.submit(
            actor=actor, submissions=[submission], channel=Channel.MESSAGE
        )
        BidDocument.objects.create(
            organisation=actor.organisation,
            auction=auction,
            identification=name,
            version=version,
            bidder=reading.identification(document, BIDDER),
            packed=msgspec.to_builtins(line),
        )
    said = _described(standing, line) if line else _("The bid is cancelled.")
    rest = _("Receipt %(receipt)s. Your bids in %(auction)s: %(count)d.")
    rest %= {"receipt": bid_set.receipt, "auction": auction.code, "count": bid_set.bid_count}
    return Done(f"{said} {rest}", bid_set.get_absolute_url(), placement.warnings)


def _auction(actor: Membership, document: Node, edition: Edition) -> Auction:
    fields = [edition.reference, edition.reference_code, BIDDER, COUNTERPART, edition.currency]
    fields += [edition.unit("quantity"), edition.unit("price"), QUANTITY, MINIMUM, PRICE]
    fields += [edition.status, ROLL_OVER[edition], TERMS[edition], *ACCOUNTS[edition]]
    if edition.is_old:
        fields += ["applicationContext", *(f"{name}Tso" for name in ACCOUNTS[V5])]
    else:
        fields += ["from_Account.accountCode", "to_Account.accountCode"]
    no_upgrade = _("A bid by message cannot upgrade or convert capacity that you hold.")
    lacking = {
        name: no_upgrade
        for deed in ("Upgrade", "Conversion")
        for name in (f"{deed}Reference_Document", f"totalRequested{deed}_Quantity.amount")
    }
    validity = reading.open_document(
        document, "ALN", [edition.network_user], fields=fields, lacking=lacking, edition=edition
    )
    document.expect(edition.reference_code, codes.AUCTION)
    code = document.text(edition.reference)
    if (auction := by_codes([code]).get(code)) is None:
        message = _("There is no gas auction %s.") % code[:40]
        raise document.invalid(message, edition.reference, code="unknown_reference")
    if validity.start > auction.period_start or validity.end < auction.period_end:
        product = str(reading.Interval(auction.period_start, auction.period_end))
        message = _("A bid is for the auction's whole product, %s.") % product
        raise document.invalid(message, "validityPeriod", code="wrong_period")
    if document.optional(COUNTERPART) not in ("", actor.organisation.eic):
        why = _("Both sides of a bundle go to the company that bids.")
        raise reading.unsupported(document, COUNTERPART, why)
    if _indicator(document, TERMS[edition]) is False:
        why = _("A bid is made under the operators' terms, and cannot decline them.")
        raise reading.unsupported(document, TERMS[edition], why)
    return auction


def _indicator(document: Node, name: str) -> bool | None:
    return document.choice(name, codes.YES_OR_NO) if document.find(name) else None


def _require_this_round(document: Node, standing: Standing) -> None:
    """AUCBID names no round, and a bid that was held up must not count at a higher price."""
    if standing.rounds and document.instant("creationDateTime") < standing.rounds[-1].closed_at:
        message = _("This document was made before round %d closed, and that round takes no bid.")
        raise GateClosed(message % standing.rounds[-1].number, code="round_closed")


def _earlier_bid(standing: Standing, name: str, version: int, *, cancels: bool) -> Line | None:
    """What the last version of this document placed, if that still stands."""
    own = BidDocument.objects.filter(organisation=standing.organisation, identification=name)
    last = own.order_by("-version").first()
    if last and last.version >= version:  # in the other edition
        message = _("Revision %s of this document stands. To change it, send a higher revision.")
        raise Conflict(message % last.version, code="old_revision")
    if last and last.auction_id != standing.auction.pk:
        message = _("This identification is that of a bid in %s. Give each bid its own.")
        raise Conflict(message % last.auction.code, code="unknown_reference")
    if last and last.line:
        placed = queries.documents_by_bid(standing.organisation, standing.auction)
        if placed[last.line] == last and last.line in [each.figures for each in standing.lines]:
            return last.line
        if standing.takes_prices:  # the new version would stand beside the changed bid
            message = _(
                "This bid was changed or withdrawn in another way since. Look at your bids, and "
                "give a further one a new identification."
            )
            raise Conflict(message, code="changed_elsewhere")
    if cancels:
        message = _("No bid with this identification stands, so nothing was cancelled.")
        raise Conflict(message, code="unknown_reference")
    return None


def _spare_colleagues(actor: Membership, standing: Standing, ousted: list[Line]) -> None:
    rest = [each for each in standing.lines if each not in ousted]
    if names := submissions.displaced(standing, rest, actor.user):
        message = _(
            "This would replace a bid that %s entered (Art. 10.xiii). Send a higher version of "
            "that bid's document, or change it on the auction's page."
        )
        raise Conflict(message % ", ".join(names), code="colleague_bids")


def _line(document: Node, edition: Edition, standing: Standing) -> Line:
    gas, is_priced = standing.gas, document.find(PRICE) is not None
    reading.expect_unit(document, edition.unit("quantity"), gas.unit)
    if document.find(edition.unit("price")):
        reading.expect_unit(document, edition.unit("price"), gas.unit)
    price = document.decimal(PRICE) if is_priced else Decimal(0)
    is_mixed = any(offer.currency != gas.currency for offer in gas.offers)
    if document.find(edition.currency) or (price and is_mixed):
        document.expect(edition.currency, gas.currency, code="wrong_currency")
    number = standing.upcoming.number
    if standing.clock:
        number, price = _round_at(document, standing, price) if is_priced else number, Decimal(0)
    elif price and gas.premium_kind == gas.PremiumKind.PERCENT:
        why = _("This auction takes premiums in per cent, which Edig@s lacks. Use the page or API.")
        raise reading.unsupported(document, PRICE, why)
    return Line(
        round=number,
        quantity=reading.quantity(document, QUANTITY),
        premium=Decimal(plain(price)),
        minimum=reading.quantity(document, MINIMUM) if document.find(MINIMUM) else 0,
        groups=_groups(document, edition, standing),
    )


def _round_at(document: Node, standing: Standing, price: Decimal) -> int:
    """In a clock a price names the round: the open one or, for an early bid, a large step."""
    gas, upcoming = standing.gas, standing.upcoming
    takes_early = isinstance(standing.clock, AscendingClock) and upcoming.kind != "small"
    for steps in range(MAX_EARLY_BIDS + 1 if takes_early else 1):
        asked = queries.surcharge(gas, upcoming.premium + steps * (gas.large_step or 0))
        if asked == price:
            return upcoming.number + steps
        if asked > price:
            break
    message = _("No round that takes bids has this premium. That of round %(round)d is %(open)s.")
    facts = {"round": upcoming.number, "open": plain(queries.surcharge(gas, upcoming.premium))}
    raise document.invalid(message % facts, PRICE, code="wrong_price")


def _groups(document: Node, edition: Edition, standing: Standing) -> Groups:
    """The balancing groups that the accounts name. An only one need not be named."""
    options, offers = standing.groups.options, standing.gas.offers
    for name, side in zip(ACCOUNTS[edition], (Side.EXIT, Side.ENTRY), strict=True):
        if not (code := document.optional(name).upper()):
            continue
        if edition.is_old:
            operator = document.optional(f"{name}Tso")
            places = [i for i, each in enumerate(offers) if operator in ("", each.operator.eic)]
        else:
            places = [i for i, each in enumerate(offers) if each.side == side]
        options = [each for each in options if any(each[i].upper() == code for i in places)]
        if not options:
            message = _("“%s” is no balancing group of yours at this side's operator.") % code[:40]
            raise document.invalid(message, name, code="wrong_account")
    if len(options) > 1:
        message = _("Name your balancing group at each operator: %s.")
        message %= ", ".join(standing.groups.names[:20])
        raise document.invalid(message, ACCOUNTS[edition][0], code="wrong_account")
    return options[0]


def _described(standing: Standing, line: Line) -> str:
    """With the whole price, so that a sender who took the premium for it sees that at once."""
    gas, upcoming = standing.gas, standing.upcoming
    later = (line.round - upcoming.number) * (gas.large_step or 0)
    premium = upcoming.premium + later if standing.clock else line.premium
    return _(
        "Bid in round %(round)d: %(quantity)s %(unit)s at a premium of %(premium)s, which makes "
        "%(total)s %(currency)s with the reserve price."
    ) % {
        "round": line.round,
        "quantity": formats.number(line.quantity),
        "unit": gas.unit,
        "premium": plain(queries.surcharge(gas, premium)),
        "total": plain(gas.pricing.total(premium)),
        "currency": gas.currency,
    }
