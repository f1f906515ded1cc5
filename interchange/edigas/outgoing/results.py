"""AUCRES: aggregated (ANB), with a network user's own bids (ANA), or for an operator (ANT)."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from django.utils.translation import gettext as _

from auctions.contracts.models import Contract, Deal
from auctions.gas.models import GasAuction
from auctions.gas_bids.lines import Line
from auctions.gas_bids.models import GasAllocation, GasBidSet, GasResult
from auctions.gas_bids.progress import public_rounds
from auctions.gas_bids.queries import result_of
from auctions.lifecycle.models import Auction
from auctions.mechanisms.exact import plain
from auctions.points.models import Side
from interchange.edigas import codes, queries
from interchange.edigas.codes import V6, Edition
from interchange.edigas.models import Alias
from interchange.edigas.outgoing import writing
from interchange.edigas.outgoing.writing import Party, amount, code_for, eic
from interchange.exchange.documents import Document
from interchange.exchange.xml import Part, field, group
from participants.organisations.models import Organisation
from participants.organisations.queries import platform
from portal.errors import Conflict

OLD_DIGITS = 17


class Bid(NamedTuple):
    round: int
    identification: str
    version: int
    company: str
    bidder: str
    quantity: int
    minimum: int
    premium: Decimal
    allocated: int
    contract: str


def aggregated(auction: Auction, recipient: Organisation, edition: Edition = V6) -> Document:
    return _Writer(result_of(auction), edition).write("ANB", recipient, [])


def concerns(auction: Auction, organisation: Organisation) -> bool:
    took_part = GasAllocation.objects.filter(auction=auction, organisation=organisation)
    return organisation in auction.gas.operators or took_part.exists()


def detailed(auction: Auction, recipient: Organisation, edition: Edition = V6) -> Document:
    """An operator gets the bids behind its contracts, as its contracts' pages show them."""
    writer = _Writer(result_of(auction), edition)
    if not concerns(auction, recipient):
        raise Conflict(_("You neither bid nor sold in this auction."), code="no_part")
    if recipient in auction.gas.operators:
        names = queries.aliases(Alias.Kind.AUCTION, recipient.eic).filter(subject_id=auction.pk)
        own_name = names.values_list("name", flat=True).first() or ""
        return writer.write("ANT", recipient, list(_sold(auction, recipient)), own_name)
    return writer.write("ANA", recipient, list(_own_bids(auction, recipient)))


def _own_bids(auction: Auction, own: Organisation) -> Iterator[Bid]:
    outcomes = GasAllocation.objects.get(auction=auction, organisation=own).outcomes
    documents = queries.documents_by_bid(own, auction)
    deal = Deal.objects.filter(organisation=own, reference=auction.code).first()
    sets = GasBidSet.objects.defer("packed").in_bulk({each.bid_set_id for each in outcomes})
    for place, each in enumerate(outcomes, 1):
        premium = Decimal(0) if auction.gas.is_clock else each.premium
        sent = documents.get(Line(each.round, each.quantity, premium, each.minimum, each.groups))
        yield Bid(
            round=each.round,
            identification=sent.identification if sent else f"{sets[each.bid_set_id]}-{place}",
            version=sent.version if sent else 1,
            company=own.eic,
            bidder=sent.bidder if sent else own.eic,
            quantity=each.quantity,
            minimum=each.minimum,
            premium=each.premium,
            allocated=each.allocated,
            contract=deal.number(0) if deal and each.allocated else "",
        )


def _sold(auction: Auction, operator: Organisation) -> Iterator[Bid]:
    for contract in Contract.objects.filter(reference=auction.code, operator=operator).order_by(
        "pk"
    ):
        buyer = contract.statement.network_user.eic
        for place, each in enumerate(contract.statement.bids, 1):
            yield Bid(
                round=each.round or 1,
                identification=f"{each.identification}-{place}",
                version=1,
                company=buyer,
                bidder=buyer,
                quantity=each.quantity,
                minimum=each.minimum,
                premium=each.premium,
                allocated=each.allocated,
                contract=contract.number if each.allocated else "",
            )


class _Writer:
    def __init__(self, result: GasResult, edition: Edition) -> None:
        self.result, self.edition, self.auction = result, edition, result.auction
        self.gas: GasAuction = result.auction.gas
        self.unit = code_for(self.gas.unit, codes.UNITS)
        self.premium = result.premium or Decimal(0)

    def write(self, code: str, to: Organisation, bids: list[Bid], own_name: str = "") -> Document:
        auction, gas, edition, old = self.auction, self.gas, self.edition, self.edition.is_old
        assert auction.point
        period = writing.interval(auction.period_start, auction.period_end)
        won = sum(bid.allocated for bid in bids) if code == "ANA" else self.result.allocated
        held = field(
            "auctionHeld_Period.timeInterval", writing.interval(gas.starts_at, auction.closes_at)
        )
        named = field(f"{'tso' if old else 'so'}Contract_Reference.identification", own_name)
        return writing.document(
            edition.results,
            "AuctionResults_Document",
            field(edition.reference, auction.code),
            field(edition.reference_code, codes.AUCTION),
            self._status(won),
            field("capacityType.code", "ZEO" if gas.is_bundled else "ZEP") if old else None,
            field(
                "product_TimeSeries.SpanPeriod" if old else "product_PeriodSpan.periodSpanCode",
                writing.span(gas),
            ),
            field(f"productTimeInterval_{'Period' if old else ''}.timeInterval", period),
            eic("connectionPoint.identification", auction.point.eic),
            field(edition.unit("quantity"), self.unit),
            field(edition.unit("price"), self.unit),
            field(edition.currency, writing.currency(gas.currency)),
            self._quantity("totalCapacityOffered", self.result.offered),
            self._quantity("totalAllocated", self.result.allocated),
            self._surcharge("largeStep", gas.large_step),
            self._surcharge("smallStep", gas.small_step),
            self._price("clearing", gas.pricing.total(self.premium)),
            [self._operators(), held, named] if old else [held, named, self._operators()],
            self._rounds(bids),
            code=code,
            identification=f"AUCRES-{code}-{auction.pk}",
            validity=period,
            issuer=Party(platform().eic, codes.PLATFORM),
            recipient=Party.of(to, edition),
            edition=edition,
            at=self.result.published_at,
        )

    def _status(self, allocated: int) -> Part:
        return field(self.edition.status, codes.ALLOCATED if allocated else codes.NOT_AWARDED)

    def _quantity(self, name: str, value: int) -> Part:
        bundled = None if self.edition.is_old else code_for(self.gas.is_bundled, codes.YES_OR_NO)
        return [
            field(f"{name}_Quantity.amount", value),
            field(f"{name}_Quantity.bundled_Indication.indicatorCode", bundled),
        ]

    def _price(self, name: str, value: Decimal) -> Part:
        if self.edition.is_old and len(Decimal(plain(value)).as_tuple().digits) > OLD_DIGITS:
            raise writing.NotExpressible(_("Edig@s 5.1 has too few digits for %s.") % plain(value))
        return amount(f"{name}_Price.amount", value)

    def _surcharge(self, name: str, premium: Decimal | None) -> Part:
        return None if premium is None else self._price(name, queries.surcharge(self.gas, premium))

    def _operators(self) -> Iterator[Part]:
        edition, old = self.edition, self.edition.is_old
        firm = code_for(self.gas.is_firm, codes.IS_FIRM if old else {"ZFB": True, "ZFA": False})
        prices = self.gas.pricing.prices(self.premium)
        for side, name in ((Side.ENTRY, "To"), (Side.EXIT, "From")):
            for offer, price in zip(self.gas.offers, prices, strict=True):
                if offer.side == side:
                    yield group(
                        f"{name}{'Tso' if old else 'So'}_MarketParticipant",
                        eic("identification", offer.operator.eic),
                        field(f"availability.{'type' if old else 'availabilityCode'}", firm),
                        field(edition.unit("price"), self.unit),
                        field(edition.currency, writing.currency(price.currency)),
                        self._price("premium", price.premium),
                        self._price("reserve", price.reserve_price),
                    )

    def _rounds(self, bids: list[Bid]) -> Iterator[Part]:
        old = self.edition.is_old
        rounds: list[tuple[int, Decimal | None, int]] = [
            (each.number, each.premium, each.demand or 0) for each in public_rounds(self.auction)
        ]
        for number, premium, demand in rounds or [(1, None, self.result.requested)]:
            yield group(
                "BiddingRound_Characteristic" if old else "BiddingRound_Sequence",
                field("sequence" if old else "position", number),
                self._surcharge("biddingRound", premium),
                self._quantity("totalCapacityBid", demand),
                [self._bid(bid) for bid in bids if bid.round == number],
            )

    def _bid(self, bid: Bid) -> Part:
        return group(
            "Bid_Document",
            field("identification", bid.identification),
            field("version", bid.version),
            eic("bid_MarketParticipant.identification", bid.company),
            field("bidder_Reference.identification", bid.bidder),
            self._quantity("bid", bid.quantity),
            self._quantity("min", bid.minimum) if bid.minimum else None,
            self._quantity("allocated", bid.allocated),
            field("auctionBooking_Reference.identification", bid.contract),
            self._surcharge("bid", bid.premium),
            self._status(bid.allocated),
        )
