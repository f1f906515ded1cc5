"""What a seller hands to `concluding.conclude`, and what a contract keeps of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Any, NamedTuple, Self

import msgspec
from django.utils.translation import gettext_lazy as _

from auctions.gas.models import GasAuction, Runtime
from auctions.mechanisms.tariffs import Pricing


class Grade(NamedTuple):
    """Capacity that is interchangeable at a place. Its `key` is the holdings ledger's `grade`.

    A bundle is a grade of its own with one ledger row, so it cannot come apart (Art. 12.xi.b).
    """

    operator_ids: tuple[int, ...]
    unit: str
    is_firm: bool = True
    own_quality: str = ""

    @classmethod
    def of(cls, key: str) -> Self:
        operators, unit, firmness, own_quality = key.split("|", 3)
        return cls(tuple(map(int, operators.split("+"))), unit, firmness == "firm", own_quality)

    @classmethod
    def sold_in(cls, gas: GasAuction) -> Self:
        sellers = tuple(offer.operator_id for offer in gas.offers)
        return cls(sellers, gas.unit, gas.is_firm, gas.own_quality)

    @property
    def key(self) -> str:
        operators = "+".join(map(str, sorted(self.operator_ids)))
        firmness = "firm" if self.is_firm else "interruptible"
        return f"{operators}|{self.unit}|{firmness}|{self.own_quality}"

    @property
    def is_bundled(self) -> bool:
        return len(self.operator_ids) > 1

    @property
    def quality(self) -> str:
        return self.own_quality or str(_("Firm") if self.is_firm else _("Interruptible"))


class Seller(NamedTuple):
    operator_id: int
    side: str  # "exit" or "entry"
    nomination_id: str = ""


class Bid(NamedTuple):
    """A bid as it counted. A booking without an auction is one bid, allocated at premium zero."""

    identification: str  # such as its receipt
    placed_at: datetime
    quantity: int
    premium: Decimal  # as `Sale.pricing` takes it
    allocated: int
    paid: Decimal | None  # the premium that it pays, if it won anything
    minimum: int = 0
    groups: Sequence[str] = ()  # its balancing group at each seller, or "" where there is none
    round: int | None = None  # in a clock


@dataclass(frozen=True, kw_only=True)
class Sale:
    """One product at one place, and all who took part.

    A route, or capacity over several gas years, is several sales with one `reference`.
    """

    reference: str  # an auction's code, or a booking's number
    place: Any  # from `network.places`; its `place_key`, `name`, `eic` and `direction` are read
    start: datetime
    end: datetime
    runtime: str  # a value of `Runtime`, such as "monthly"
    unit: str
    is_firm: bool = True
    own_quality: str = ""
    procedure: str  # for people: "Ascending clock", "First come, first served"
    opened_at: datetime
    closed_at: datetime
    sellers: Sequence[Seller]  # in the order of `pricing.tariffs`; two make a bundle
    pricing: Pricing
    bids: Mapping[int, Sequence[Bid]]  # by organisation id, the unsuccessful too
    is_void: bool = False  # closed without a result (Art. 9.2.6.b)
    is_booking: bool = False  # first come, first served: there was no auction (Art. 26)
    particulars: Sequence[tuple[str, str]] = ()  # further terms, each with its label

    @property
    def grade(self) -> Grade:
        operator_ids = tuple(seller.operator_id for seller in self.sellers)
        return Grade(operator_ids, self.unit, self.is_firm, self.own_quality)


class Party(msgspec.Struct):
    id: int
    name: str
    address: str
    eic: str
    acer_code: str
    vat_number: str


class BidRecord(msgspec.Struct):
    identification: str
    placed_at: datetime
    round: int | None
    quantity: int
    minimum: int
    premium: Decimal
    balancing_group: str
    allocated: int


class Tranche(msgspec.Struct):
    """What was allocated at one price. There are several where each bid pays its own."""

    quantity: int
    premium: Decimal  # the auction's, in `premium_unit`
    auction_unit_price: Decimal  # this operator's part of it, in its currency
    clearing_unit_price: Decimal
    clearing_price: Decimal  # all the operators' together, in `auction_currency`
    capacity_fee: Decimal
    auction_fee: Decimal
    clearing_fee: Decimal


class Statement(msgspec.Struct, kw_only=True):
    """The data of RBP Art. 12.x between one network user and one operator, as at closure."""

    network_user: Party
    operator: Party
    reference: str
    procedure: str
    opened_at: datetime
    closed_at: datetime
    is_void: bool
    point: str
    point_eic: str
    flow_direction: str
    nomination_id: str
    start: datetime
    end: datetime
    runtime: str
    quality: str
    is_firm: bool
    side: str
    is_standard: bool
    is_bundled: bool
    unit: str
    currency: str
    auction_currency: str
    premium_unit: str  # "%", or the auction's currency
    reserve_price: Decimal
    premium_base: Decimal
    bids: list[BidRecord]
    tranches: list[Tranche]
    balancing_groups: dict[str, int]
    is_booking: bool = False
    particulars: list[tuple[str, str]] = []

    @property
    def product(self) -> str:
        return str(Runtime(self.runtime).label)

    @property
    def has_rounds(self) -> bool:
        return any(bid.round for bid in self.bids)

    @property
    def has_groups(self) -> bool:
        return any(bid.balancing_group for bid in self.bids)

    @property
    def group_shares(self) -> list[tuple[str, int]]:
        return sorted(self.balancing_groups.items())

    @property
    def quantity(self) -> int:
        return sum(tranche.quantity for tranche in self.tranches)

    @property
    def fee(self) -> Decimal:
        return sum((tranche.clearing_fee for tranche in self.tranches), Decimal("0.00"))
