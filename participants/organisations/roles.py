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
_FOLLOW_BIDDING = {
    Permission.VIEW_BIDS,
    Permission.VIEW_CREDIT,
    Permission.VIEW_ACCOUNTS,
    Permission.VIEW_DOCUMENTS,
}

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
    Role.OPERATOR_ADMIN: {*_ADMINISTER, Permission.SELL, Permission.FOLLOW_SALES},
    Role.OPERATOR_CONTROLLER: {Permission.FOLLOW_SALES, Permission.VIEW_DOCUMENTS},
    Role.USER_ADMIN: {*_ADMINISTER, *_FOLLOW_BIDDING, Permission.BID},
    Role.BIDDER: {*_FOLLOW_BIDDING, Permission.BID},
    Role.CONTROLLER: {*_FOLLOW_BIDDING},
    Role.BILATERAL: set(),
    Role.ANONYMOUS_MARKET: set(),
    Role.BUY_BACK: set(),
    Role.SURRENDER: set(),
}
