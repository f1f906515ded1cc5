from datetime import date

from auctions.validation import operations
from tests.routes import (
    BIDDERS,
    MEMBERS,
    NETWORK_USERS,
    OPERATORS,
    OTHER_OPERATOR,
    OUTSIDERS,
    SELLERS,
    Route,
)


def prepare(scene):
    parties = {"actor": scene.world.operator, "organisation": scene.trader.organisation}
    scene.validation = operations.validate(**parties, whole_network=True)
    scene.user_contract = operations.save_contract(
        **parties, kind="dispatching", reference="D-1", start_date=date(2027, 1, 1)
    )
    scene.balancing_group = operations.add_group(**parties, code="BG-1")


def validation(scene):
    return [scene.validation.pk]


def operator(scene):
    return [scene.world.operator.organisation.eic]


def user(scene):
    return [scene.trader.organisation.eic]


def contract(scene):
    return [*user(scene), scene.user_contract.pk]


def group(scene):
    return [*user(scene), scene.balancing_group.pk]


ROUTES = [
    Route("validations", "GET", NETWORK_USERS),
    Route("validation", "GET", MEMBERS, validation, OUTSIDERS),
    Route("validation-with", "GET", NETWORK_USERS, operator),
    Route("validation-with", "POST", BIDDERS, operator),
    Route("network-users", "GET", OPERATORS),
    Route("validation-places", "GET POST", SELLERS),
    Route("network-user", "GET", OPERATORS, user),
    Route("network-user", "POST", SELLERS, user),
    Route("user-contract-new", "GET POST", SELLERS, user),
    Route("user-contract", "GET POST", SELLERS, contract, {OTHER_OPERATOR}),
    Route("user-group-new", "GET POST", SELLERS, user),
    Route("user-group", "GET POST", SELLERS, group, {OTHER_OPERATOR}),
    Route("api-validations", "GET", MEMBERS),
    Route("api-validation", "GET", MEMBERS, validation, OUTSIDERS),
    Route("api-validation-places", "GET", MEMBERS),
    Route("api-validation-places", "PUT", SELLERS),
    Route("api-validation-ask", "POST", BIDDERS, operator),
    Route("api-network-users", "GET", OPERATORS),
    Route("api-user-validate", "POST", SELLERS, user),
    Route("api-user-refuse", "POST", SELLERS, user),
    Route("api-user-revoke", "POST", SELLERS, user),
    Route("api-user-contracts", "POST", SELLERS, user),
    Route("api-user-contract", "PUT DELETE", SELLERS, contract, {OTHER_OPERATOR}),
    Route("api-user-groups", "POST", SELLERS, user),
    Route("api-user-group", "DELETE", SELLERS, group, {OTHER_OPERATOR}),
]
