"""Who is acting, and what they may do. `participants` says which role has which permission."""

from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from typing import Any, Protocol

from django_scopes import scope


class Permission(StrEnum):
    # The platform
    MANAGE_MARKETS = "manage_markets"
    MANAGE_MEMBERS = "manage_members"
    MANAGE_COLLATERAL = "manage_collateral"
    MANAGE_AUCTIONS = "manage_auctions"
    SETTLE = "settle"
    # System operators
    SELL = "sell"
    FOLLOW_SALES = "follow_sales"
    VALIDATE_USERS = "validate_users"
    SET_LIMITS = "set_limits"
    # Network users
    BID = "bid"
    NOMINATE = "nominate"
    VIEW_RIGHTS = "view_rights"
    TRADE_BILATERALLY = "trade_bilaterally"
    TRADE_ANONYMOUSLY = "trade_anonymously"
    OFFER_BUY_BACK = "offer_buy_back"
    SURRENDER = "surrender"
    VIEW_BIDS = "view_bids"
    VIEW_CREDIT = "view_credit"
    # Any kind of organisation
    MANAGE_ORGANISATION = "manage_organisation"
    VIEW_ACCOUNTS = "view_accounts"
    VIEW_DOCUMENTS = "view_documents"
    VIEW_AUDIT = "view_audit"


class Audience(StrEnum):
    """Access that asks for no permission."""

    PUBLIC = "public"
    SIGNED_IN = "signed_in"
    MEMBER = "member"  # anybody who acts for an organisation


Access = Permission | Audience


class Actor(Protocol):
    """A person acting for one organisation."""

    @property
    def user(self) -> Any: ...

    @property
    def organisation(self) -> Any: ...

    @property
    def organisation_id(self) -> int: ...

    @property
    def is_platform(self) -> bool: ...

    def can(self, permission: Permission) -> bool: ...

    def require(self, permission: Permission) -> None: ...


def allows(access: Access, *, signed_in: bool, actor: Actor | None) -> bool:
    match access:
        case Audience.PUBLIC:
            return True
        case Audience.SIGNED_IN:
            return signed_in
        case Audience.MEMBER:
            return actor is not None
        case _:
            return actor is not None and actor.can(access)


@contextmanager
def acting_as(actor: Actor | None) -> Iterator[None]:
    """Scope queries to the actor's tenant. The platform sees every tenant, but no sealed row."""
    if actor is None:
        with scope(organisation=[], party=0, owner=[]):
            yield
    else:
        tenant = None if actor.is_platform else actor.organisation_id
        with scope(organisation=tenant, party=tenant, owner=actor.organisation_id):
            yield
