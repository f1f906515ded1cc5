from tests.trading.secondary.conftest import buyer, market, seller

__all__ = ["buyer", "market", "seller"]
