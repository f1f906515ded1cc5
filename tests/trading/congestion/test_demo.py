from django.core.management import call_command

from portal import verification
from portal.demo.dataset import read_accounts
from tests.world import Api


def test_the_demo_has_trades_a_board_surrenders_buy_backs_and_linepack(
    db, clock, settings, tmp_path, signing_key
):
    settings.TIELINE_DEMO, settings.TIELINE_DATA = True, tmp_path
    settings.TIELINE_SIGNING_KEY = str(signing_key)
    call_command("seed_demo", bidders=1)
    accounts = read_accounts(tmp_path / "demo-accounts.json")
    trader = next(account for account in accounts if account.role == "gas_trader")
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
