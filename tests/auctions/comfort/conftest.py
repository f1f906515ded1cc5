from tests.auctions.gas_bids.conftest import a, b, market

__all__ = ["a", "b", "market"]
