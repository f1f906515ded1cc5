"""Who may use each route. Each module in `tables/` lists one app's routes as `ROUTES`.

A module's optional `prepare(scene)` adds the objects that its routes need. Modules are prepared in
the order of `INSTALLED_APPS`.
"""

from collections.abc import Callable
from dataclasses import dataclass

from participants.organisations.roles import ROLES, Kind

# A persona is a role in the organisations that own the scene's objects, or one of these:
ANONYMOUS = "anonymous"
NEWCOMER = "newcomer"  # signed in, and acts for nobody
RIVAL = "rival"  # the administrator of another network user
OTHER_OPERATOR = "other_operator"  # the administrator of another system operator

PLATFORM = {"platform_admin"}
SELLERS = {"operator_admin", OTHER_OPERATOR}
OPERATORS = {*SELLERS, "operator_controller"}
BIDDERS = {"user_admin", "bidder", RIVAL}
FOLLOWERS = {*BIDDERS, "controller"}
NETWORK_USERS = {*map(str, ROLES[Kind.NETWORK_USER]), RIVAL}
ADMINISTRATORS = {*PLATFORM, *SELLERS, "user_admin", RIVAL}
MEMBERS = {*PLATFORM, *OPERATORS, *NETWORK_USERS}
SIGNED_IN = {*MEMBERS, NEWCOMER}
EVERYBODY = {*SIGNED_IN, ANONYMOUS}
OUTSIDERS = {RIVAL, OTHER_OPERATOR}


@dataclass(frozen=True)
class Route:
    """`who` get through, but those also in `hidden_from` get a 404. Everybody else is refused."""

    name: str
    methods: str
    who: set[str]
    args: Callable = lambda scene: []
    hidden_from: set[str] | frozenset[str] = frozenset()
    fault_status: int = 400  # of a bad request
