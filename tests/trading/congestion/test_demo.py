import pytest

from portal import verification
from tests.world import Api


@pytest.mark.long  # beside the others that share the demo
def test_the_demo_has_trades_a_board_surrenders_buy_backs_and_linepack(demo_accounts):
    trader = next(account for account in demo_accounts if account.role == "gas_trader")
    api = Api(headers={"Authorization": f"Bearer {trader.token}"})
    for path, statuses in {
        "trades": {"offered", "waiting", "approved"},
        "board": {"offered"},
        "surrenders": {"approved"},
        "buy-backs": {"open", "closed"},
    }.items():
        assert {
            each["status"] for each in api.read(f"gas/secondary/{path}/")["results"]
        } == statuses
    allocations = api.read("gas/linepack/allocations/")["results"]
    assert [each["volume"] for each in allocations] == [36_000, 100_000, 72_000]
    assert [each["status"] for each in api.read("gas/conversions/")["results"]] == ["waiting"] * 2
    assert min(run["quantity"] for run in api.read("gas/fcfs/")["results"][1]["free"]) == 5000
    assert [each["operator_kind"] for each in api.read("gas/facilities/")["results"]] == [
        "sso",
        "lso",
    ]
    assert verification.differences() == []
