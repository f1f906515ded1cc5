"""The ten roles of the RBP Operational Rules, Art. 6.1, and what each may do."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from portal.access import Permission


class Kind(models.TextChoices):
    PLATFORM = "platform", _("Platform")
    SYSTEM_OPERATOR = "system_operator", _("System operator")
    NETWORK_USER = "network_user", _("Network user")


class Role(models.TextChoices):
    PLATFORM_ADMIN = "platform_admin", _("Platform administrator")
    OPERATOR_ADMIN = "operator_admin", _("Operator administrator")
    OPERATOR_CONTROLLER = "operator_controller", _("Operator controller")
    USER_ADMIN = "user_admin", _("Network user administrator")
    BIDDER = "bidder", _("Bidder")
    CONTROLLER = "controller", _("Controller")
    BILATERAL = "bilateral", _("Bilateral transactions")
    ANONYMOUS_MARKET = "anonymous_market", _("Anonymous market")
    BUY_BACK = "buy_back", _("Buy-back")
    SURRENDER = "surrender", _("Capacity surrender")


# The first of each is that kind's administrator.
ROLES: dict[str, tuple[Role, ...]] = {
    Kind.PLATFORM: (Role.PLATFORM_ADMIN,),
    Kind.SYSTEM_OPERATOR: (Role.OPERATOR_ADMIN, Role.OPERATOR_CONTROLLER),
    Kind.NETWORK_USER: (
        Role.USER_ADMIN,
        Role.BIDDER,
        Role.CONTROLLER,
        Role.BILATERAL,
        Role.ANONYMOUS_MARKET,
        Role.BUY_BACK,
        Role.SURRENDER,
    ),
}

_ADMINISTER = {Permission.MANAGE_ORGANISATION, Permission.VIEW_AUDIT, Permission.VIEW_DOCUMENTS}
_CONTROL_SALES = {Permission.FOLLOW_SALES, Permission.SET_LIMITS, Permission.VIEW_DOCUMENTS}
_FOLLOW_BIDDING = {
    Permission.VIEW_BIDS,
    Permission.VIEW_RIGHTS,
    Permission.VIEW_CREDIT,
    Permission.VIEW_ACCOUNTS,
    Permission.VIEW_DOCUMENTS,
}
_BID = {*_FOLLOW_BIDDING, Permission.BID, Permission.NOMINATE}

PERMISSIONS: dict[str, set[Permission]] = {
    Role.PLATFORM_ADMIN: {
        *_ADMINISTER,
        Permission.MANAGE_MARKETS,
        Permission.MANAGE_MEMBERS,
        Permission.MANAGE_COLLATERAL,
        Permission.MANAGE_AUCTIONS,
        Permission.SETTLE,
        Permission.VIEW_ACCOUNTS,
    },
    Role.OPERATOR_ADMIN: {
        *_ADMINISTER,
        *_CONTROL_SALES,
        Permission.SELL,
        Permission.VALIDATE_USERS,
    },
    Role.OPERATOR_CONTROLLER: _CONTROL_SALES,
    Role.USER_ADMIN: {*_ADMINISTER, *_BID},
    Role.BIDDER: _BID,
    Role.CONTROLLER: _FOLLOW_BIDDING,
    Role.BILATERAL: {Permission.VIEW_RIGHTS, Permission.TRADE_BILATERALLY},
    Role.ANONYMOUS_MARKET: {Permission.VIEW_RIGHTS, Permission.TRADE_ANONYMOUSLY},
    Role.BUY_BACK: {Permission.VIEW_RIGHTS, Permission.OFFER_BUY_BACK},
    Role.SURRENDER: {Permission.VIEW_RIGHTS, Permission.SURRENDER},
}
