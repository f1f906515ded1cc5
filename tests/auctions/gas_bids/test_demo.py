from auctions.gas_bids import demo
from auctions.gas_bids.models import GasBidSet, GasResult, GasRound


def test_simulated_rivals_bid_once_in_each_round_of_a_practice_clock_only(market, monkeypatch):
    rivals = [market.trader(f"Rival {number}") for number in range(4)]
    monkeypatch.setattr(demo.companies, "rivals", lambda: rivals)
    real = market.auction("ascending_clock")
    practice = market.auction("ascending_clock", 100_000, is_practice=True)
    while not practice.is_closed:
        demo.let_rivals_bid()
        demo.let_rivals_bid()
        market.next_round(practice)
    rounds = GasRound.objects.filter(auction=practice).count()
    assert rounds > 1
    assert GasBidSet.objects.filter(auction=practice, bid_count=1).count() == 4 * rounds
    assert GasResult.objects.get(auction=practice).winners == 4
    assert GasResult.objects.get(auction=real).participants == 0
