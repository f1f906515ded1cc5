"""TRAADV. The seller's advice makes a bilateral offer, and the other side's accepts an offer."""

import re
from dataclasses import dataclass

from django.http import Http404
from django.utils.translation import gettext as _

from auctions.contracts.portfolio import Stock
from auctions.limits.queries import with_users
from auctions.points.models import Point
from interchange.edigas import codes
from interchange.edigas.codes import V6
from interchange.edigas.incoming import reading
from interchange.edigas.incoming.reading import Interval
from interchange.edigas.models import Alias
from interchange.edigas.queries import aliases
from interchange.exchange.registry import Done
from interchange.exchange.xml import Node
from participants.organisations.models import Membership, Organisation
from participants.organisations.queries import platform
from portal.errors import Conflict, Fault
from trading.secondary import capacity, operations, queries
from trading.secondary.models import Kind, Side, Status, Transfer

CONTRACT, DEAL = "contract_Reference.identification", "dealId_Reference.identification"
ORIGINATOR, POINT = (
    "dealOriginator_MarketParticipant.identification",
    "connectionPoint.identification",
)
PROCEDURE, TYPE = "trading_Procedure.procedureCode", "type_Transaction.transactionCode"
TARIFFS = ("underlyingTariff_Price.amount", "underlyingSurcharge_Price.amount")
DIRECTION, QUANTITY = "direction.gasDirectionCode", "quantity.amount"
BUNDLED, AVAILABILITY = "bundled_Indication.indicatorCode", "availability.availabilityCode"
SIDES = {codes.OUTPUT: Side.SELL, codes.INPUT: Side.BUY}
KINDS = {"A01": Kind.ASSIGNMENT, "A02": Kind.USE}
OVER_THE_COUNTER, FIRST_COME = "A03", "A02"
MAX_ACCOUNTS = 6  # for each side: its EIC, and its balancing group at each operator


@dataclass(frozen=True)
class Terms:
    period: Interval
    quantity: int
    is_bundled: bool
    is_firm: bool


@dataclass(frozen=True)
class Account:
    node: Node
    side: str
    code: str
    is_eic: bool  # or else a balancing group
    terms: Terms


def take_advice(actor: Membership, document: Node) -> Done:
    points = Point.objects.filter(eic=document.text(POINT))
    operators = sorted({side.organisation.eic for p in points for side in p.operators.all()})
    if not operators:
        raise document.invalid(_("No gas point has this EIC."), POINT, code="wrong_point")
    fields = [CONTRACT, DEAL, ORIGINATOR, POINT, V6.unit("quantity"), PROCEDURE, TYPE, *TARIFFS]
    validity = reading.open_document(
        document, "AMN", [V6.network_user, "ZSH"], fields=[*fields, "Account"], operators=operators
    )
    reading.eic(document, POINT, code="wrong_point")
    nodes = document.children("Account") or [document.child("Account")]
    if len(nodes) > MAX_ACCOUNTS:
        raise document.invalid(_("An advice is for one trade between two companies."), "Account")
    accounts = [_account(node, validity, operators) for node in nodes]
    for account in accounts[1:]:
        if account.terms != accounts[0].terms:
            message = _("All accounts must have the same period, quantity and kind of capacity.")
            raise account.node.invalid(message, code="mismatch")
    procedure = document.expect(PROCEDURE, OVER_THE_COUNTER, FIRST_COME, code="unsupported")
    is_own = reading.eic(document, ORIGINATOR) == actor.organisation.eic
    transfer = (_offer if is_own and procedure == OVER_THE_COUNTER else _accept)(
        actor, document, accounts
    )
    summary = f"{transfer.number} ({transfer.get_status_display()}): {transfer.summary}."
    unused = _("The contract's own tariffs apply. Those in the advice were not compared with them.")
    warnings = [Fault(name, unused, "unused") for name in TARIFFS if document.find(name)]
    return Done(summary, transfer.get_absolute_url(), warnings[:1])


def _account(node: Node, validity: Interval, operators: list[str]) -> Account:
    """Periods that follow each other with the same figures are one."""
    node.only("identification", "accountTso", "Period")
    if node.find("accountTso"):
        reading.expect_eic(node, "accountTso", *operators)
    periods, figures = [], set()
    for each in node.children("Period") or [node.child("Period")]:
        lacking = {"quantity.quantityCode": _("An offer is always accepted whole.")}
        each.only("timeInterval", DIRECTION, QUANTITY, BUNDLED, AVAILABILITY, lacking=lacking)
        periods.append(reading.period(each, "timeInterval", validity))
        kind = each.choice(BUNDLED, codes.YES_OR_NO), each.choice(AVAILABILITY, codes.IS_FIRM)
        figures.add((each.choice(DIRECTION, SIDES), reading.quantity(each, QUANTITY), *kind))
    periods.sort()
    if len(figures) > 1 or [p.end for p in periods[:-1]] != [p.start for p in periods[1:]]:
        why = _("A trade has one quantity through one period. Send an advice for each.")
        raise reading.unsupported(node, "Period", why)
    side, quantity, is_bundled, is_firm = figures.pop()
    terms = Terms(Interval(periods[0].start, periods[-1].end), quantity, is_bundled, is_firm)
    is_eic = node.child("identification").attribute("codingScheme") == codes.EIC
    return Account(node, side, node.text("identification").upper(), is_eic, terms)


def _own_groups(actor: Membership, accounts: list[Account], side: str) -> list[str]:
    """A balancing group's code may be an EIC too."""
    own = [each for each in accounts if each.side == side and each.code != actor.organisation.eic]
    for account in own:
        if account.is_eic and account.code not in queries.own_groups(actor.organisation):
            message = _("This direction is your side of the trade: Z03 gives, and Z02 receives.")
            raise account.node.invalid(message, "identification", code="wrong_direction")
    return [account.code for account in own]


def _offer(actor: Membership, document: Node, accounts: list[Account]) -> Transfer:
    own, name, terms = actor.organisation, reading.identification(document, DEAL), accounts[0].terms
    if earlier := aliases(Alias.Kind.TRADE, own.eic).filter(name=name).first():
        message = _("This deal is %s, which cannot be changed. Withdraw it, and name a new deal.")
        raise Conflict(message % queries.transfers().get(pk=earlier.subject_id), code="no_revision")
    if _by_number(name):
        message = _("This is the number of a trade on the platform. Give a new deal your own name.")
        raise document.invalid(message, DEAL, code="unknown_reference")
    buyer, stock = _buyer(document, accounts), _stock(own, document, accounts)
    transfer = operations.offer(
        actor=actor,
        point=stock.place,
        grade=stock.grade,
        start=terms.period.start,
        end=terms.period.end,
        quantity=terms.quantity,
        kind=document.choice(TYPE, KINDS),
        buyer=buyer,
        contract=document.optional(CONTRACT),
        balancing_groups=_own_groups(actor, accounts, Side.SELL),
    )
    Alias.objects.create(
        parties=[own.pk, buyer.pk],
        kind=Alias.Kind.TRADE,
        given_by=own.eic,
        name=name,
        subject_id=transfer.pk,
    )
    return transfer


def _buyer(document: Node, accounts: list[Account]) -> Organisation:
    named = [account for account in accounts if account.side == Side.BUY]
    if len(named) != 1 or not named[0].is_eic:
        message = _("Name the buyer in one Account: its EIC, codingScheme 305, and direction Z02.")
        raise document.invalid(message, "Account", code="wrong_party")
    if buyer := with_users([named[0].code]).get(named[0].code):
        return buyer
    message = _("No network user has the EIC %s.") % named[0].code[:40]
    raise named[0].node.invalid(message, "identification", code="wrong_party")


def _stock(seller: Organisation, document: Node, accounts: list[Account]) -> Stock:
    """Both directions of a point share its EIC, so what the seller holds tells them apart."""
    unit = document.choice(V6.unit("quantity"), codes.UNITS, code="wrong_unit")
    terms, contract = accounts[0].terms, document.optional(CONTRACT).upper()
    named = {document.text(reading.RECIPIENT), *(a.node.optional("accountTso") for a in accounts)}
    named -= {"", platform().eic}
    stocks = [
        stock
        for stock in queries.held_stocks(seller)
        if (stock.place.eic, stock.grade.unit) == (document.text(POINT), unit)
        and (stock.grade.is_bundled, stock.grade.is_firm) == (terms.is_bundled, terms.is_firm)
        and named <= {operator.eic for operator in stock.operators}
    ]
    if contract and len(stocks) > 1:
        deals = [d for d in queries.own_contracts(seller) if contract in capacity.numbers(d)]
        keys = [(deal.place_key, deal.grade) for deal in deals]
        stocks = [each for each in stocks if (each.place.place_key, each.grade.key) in keys]
    if not stocks:
        message = _("You hold no capacity of this unit, quality, bundling and operator there.")
        raise document.invalid(message, POINT, code="not_held")
    if len(stocks) > 1:
        message = _("You hold such capacity in several ways or directions. Name its contract.")
        raise document.invalid(message, CONTRACT, code="ambiguous")
    return stocks[0]


def _by_number(name: str) -> Transfer | None:
    if not (number := re.fullmatch(r"[AB]T-([0-9]{1,12})", name)):
        return None
    try:
        transfer = queries.visible(int(number[1]))
    except Http404:
        return None
    return transfer if transfer.number == name else None


def _accept(actor: Membership, document: Node, accounts: list[Account]) -> Transfer:
    name, originator = document.text(DEAL), document.text(ORIGINATOR)
    alias = aliases(Alias.Kind.TRADE, originator).filter(name=name).first()
    transfer = queries.transfers().get(pk=alias.subject_id) if alias else _by_number(name)
    if transfer is None or transfer.status != Status.OFFERED:
        message = _("No such deal is on offer to you. The seller's advice comes first.")
        raise document.invalid(message, DEAL, code="unknown_reference")
    side = Side.BUY if transfer.side == Side.SELL else Side.SELL
    # A guess at who is behind an anonymous offer must get the same answer, right or wrong.
    other = platform().eic if transfer.is_anonymous else transfer.traders[0].eic
    reading.expect_eic(document, ORIGINATOR, other)
    for account in accounts:
        if account.side != side and not (account.is_eic and account.code == other):
            message = _("This direction is the other side's: Z03 gives, and Z02 receives.")
            raise account.node.invalid(message, "identification", code="wrong_direction")
    grade, period = transfer.kind_of_capacity, Interval(transfer.start, transfer.end)
    document.expect(
        PROCEDURE, FIRST_COME if transfer.is_anonymous else OVER_THE_COUNTER, code="mismatch"
    )
    document.expect(POINT, transfer.point.eic, code="wrong_point")
    reading.expect_unit(document, V6.unit("quantity"), grade.unit)
    offered = Terms(period, transfer.quantity, grade.is_bundled, grade.is_firm)
    if (accounts[0].terms, document.choice(TYPE, KINDS)) != (offered, transfer.kind):
        message = _("The advice differs from the offer: %(kind)s, %(terms)s.")
        message %= {"kind": transfer.get_kind_display(), "terms": transfer.summary}
        raise document.invalid(message, "Account", code="mismatch")
    return operations.accept(
        actor=actor,
        transfer=transfer,
        contract=document.optional(CONTRACT),
        balancing_groups=_own_groups(actor, accounts, side),
    )
