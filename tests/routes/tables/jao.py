from tests.routes import EVERYBODY, Route

ROUTES = [
    Route(f"api-jao-{name}", "GET", EVERYBODY)
    for name in ("corridors", "horizons", "auctions", "bids", "curtailment")
]
