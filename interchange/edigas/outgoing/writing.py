"""What all outgoing documents share."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from decimal import Decimal
from typing import NamedTuple, TypeVar

from django.utils.translation import gettext as _

from auctions.gas.models import GasAuction, Runtime
from auctions.mechanisms.exact import plain
from interchange.edigas import codes
from interchange.edigas.codes import V6, Edition
from interchange.exchange import xml
from interchange.exchange.documents import Document
from interchange.exchange.xml import Element, Part, field
from participants.organisations.models import Organisation
from participants.organisations.roles import Kind
from portal import time
from portal.errors import Conflict

T = TypeVar("T")

_SHORTEST = {"ZEJ": 365 * 24, "ZEK": 90 * 24 - 1, "ZEL": 28 * 24 - 1, "ZEM": 23, "ZEN": 0}  # hours


class NotExpressible(Conflict):
    code = "not_in_edigas"


class Party(NamedTuple):
    eic: str
    role: str

    @classmethod
    def of(cls, organisation: Organisation, edition: Edition = V6) -> "Party":
        is_operator = organisation.kind == Kind.SYSTEM_OPERATOR
        return cls(organisation.eic, codes.OPERATOR if is_operator else edition.network_user)


def document(
    namespace: str,
    root: str,
    *content: Part,
    code: str,
    identification: str,
    validity: str,
    issuer: Party,
    recipient: Party,
    version: int = 1,
    edition: Edition = V6,
    at: datetime | None = None,
) -> Document:
    header: list[Part] = [
        field("identification", identification),
        field("version", version),
        field(edition.document_code, code),
        field("creationDateTime", xml.seconds(at or time.now())),
        field("validityPeriod", validity),
    ]
    for name, party in (("issuer", issuer), ("recipient", recipient)):
        header.append(eic(f"{name}_MarketParticipant.identification", party.eic))
        header.append(field(edition.role(name), party.role))
    body = xml.build(namespace, root, header, *content, **{edition.release: "1"})
    return Document(identification, version, body)


def eic(name: str, code: str) -> Element:
    return Element(name, code, {"codingScheme": codes.EIC})


def interval(start: datetime, end: datetime) -> str:
    return f"{xml.minutes(start)}/{xml.minutes(end)}"


def amount(name: str, value: Decimal | None) -> Element | None:
    return None if value is None else field(name, plain(value))


def code_for(value: T, code_list: Mapping[str, T]) -> str:
    for code, meaning in code_list.items():
        if meaning == value:
            return code
    raise NotExpressible(_("Edig@s has no code for %s here.") % value)


def currency(code: str) -> str:
    return code_for(code, {each: each for each in codes.CURRENCIES})


def is_expressible(gas: GasAuction) -> bool:
    currencies = {gas.currency, *(offer.currency for offer in gas.offers)}
    return gas.unit in codes.UNITS.values() and currencies <= set(codes.CURRENCIES)


def span(gas: GasAuction) -> str:
    """A free duration has no code. It gets that of the longest product that fits into it."""
    if gas.runtime != Runtime.FREE:
        return code_for(gas.runtime, codes.RUNTIMES)
    length = gas.auction.period_end - gas.auction.period_start
    return next(code for code, hours in _SHORTEST.items() if length >= timedelta(hours=hours))
