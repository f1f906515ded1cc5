from auctions.contracts.concluding import conclude
from tests.auctions.contracts.support import bid, sale
from tests.routes import FOLLOWERS, NETWORK_USERS, OPERATORS, OUTSIDERS, PLATFORM, Route

READERS = PLATFORM | OPERATORS | FOLLOWERS


def prepare(scene):
    won = sale(scene.limited_point, [(scene.trader, [bid(10, "1", 10)])], reference="BOOKED-1")
    [scene.gas_contract] = conclude([won])


def contract(scene):
    return [scene.gas_contract.number]


ROUTES = [
    *(
        route
        for api in ("", "api-")
        for route in (
            Route(f"{api}gas-contracts", "GET", READERS),
            Route(f"{api}gas-contract", "GET", READERS, contract, OUTSIDERS),
            Route(f"{api}gas-portfolio", "GET", NETWORK_USERS),
            Route(f"{api}gas-movements", "GET", NETWORK_USERS),
        )
    ),
    Route("api-gas-contract-pdf", "GET", READERS, contract, OUTSIDERS),
]
