from tests.routes import EVERYBODY, PLATFORM, SELLERS, Route

OWN_SELLER = {"operator_admin"}


def prepare(scene):
    scene.closed = scene.world.sale(scene.trader)
    scene.open = scene.world.auction([100] * 4, closes_in=600)


def open_auction(scene):
    return [scene.open.code]


def closed_auction(scene):
    return [scene.closed.code]


ROUTES = [
    Route("auctions", "GET", EVERYBODY),
    Route("auction-new", "GET POST", SELLERS),
    Route("auction", "GET", EVERYBODY, open_auction),
    Route("auction-status", "GET", EVERYBODY, open_auction),
    Route("auction-retry", "POST", PLATFORM, open_auction),
    Route("auctions-cancel", "GET POST", PLATFORM | SELLERS),
    Route("auction-cancel", "GET POST", PLATFORM | OWN_SELLER, closed_auction),
    Route("auction-offer", "GET POST", OWN_SELLER, open_auction),
    Route("specification", "GET", EVERYBODY, lambda scene: [scene.open.code, 1]),
    Route("api-auctions-cancel", "POST", PLATFORM | SELLERS),
    Route("api-auction-cancel", "POST", PLATFORM | OWN_SELLER, open_auction),
    Route("api-auction-offer", "PUT", OWN_SELLER, open_auction),
    Route("api-auction-offer-check", "POST", OWN_SELLER, open_auction),
    Route("api-specifications", "GET", EVERYBODY, open_auction),
    Route("api-auctions", "GET", EVERYBODY),
    Route("api-auctions", "POST", SELLERS),
    Route("api-auction", "GET", EVERYBODY, open_auction),
    Route("api-auction-retry", "POST", PLATFORM, open_auction),
]
