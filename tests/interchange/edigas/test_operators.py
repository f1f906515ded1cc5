"""OFFCAP and CRELIM."""

from copy import deepcopy
from datetime import timedelta
from decimal import Decimal

from auctions.gas.models import Offer
from auctions.limits.models import FinancialLimit
from tests.interchange.edigas.support import edited, elements, texts

PRODUCT, POINT = "ProductIdentification_Reference", "ConnectionPoint"
BUNDLED = "period.quantity.bundled_Indication.indicatorCode"


def offer_for(edigas, operator, auction):
    return edigas.sample("OFFCAP AMV", operator, (auction.period_start, auction.period_end))


def figures(auction, operator):
    offer = Offer.objects.get(auction=auction, operator=operator.organisation)
    return {name: value for name, value in offer.figures.items() if value not in (None, "")}


def test_the_sample_offer_finds_its_auction_and_its_name_returns_in_the_result(edigas, market, a):
    unbundled, auction = market.draft(), market.draft(bundled=True)
    for operator in market.operators:
        assert auction.code in edigas.accept(operator, offer_for(edigas, operator, auction)).text
        assert figures(auction, operator) == {
            "capacity": 5_000_000,
            "reserve_price": Decimal("0.076943"),
        }
    assert figures(unbundled, market.exit) == {}
    assert (
        edigas.api(a).get(f"/api/v1/gas/auctions/{auction.code}/edigas/offer/").status_code == 409
    )

    market.clock.run(auction.opens_at)
    late = {"version": 2, f"{PRODUCT}/identification": auction.code, "referenceCode": "ZSD"}
    late["period.quantity.amount"] = 1
    edigas.refuse(
        operator, offer_for(edigas, operator, auction), [(late, "04G", "second deadline")]
    )
    market.clear(auction, (a, 10))
    result = edigas.fetch(market.exit, f"auctions/{auction.code}/edigas/allocation/")
    assert texts(result, "soContract_Reference.identification") == ["CAP111222"]


def test_offers_are_taken_whole_or_refused_with_each_reason(edigas, market):
    clock, twin = (market.draft("ascending_clock", bundled=True) for _ in range(2))
    seller, entry = market.exit, market.entry.organisation.eic
    offer = offer_for(edigas, seller, clock)
    edigas.refuse(seller, offer, [({}, "41G", f"It fits {clock.code}, {twin.code}")])
    offer = edited(
        offer,
        {
            f"{PRODUCT}/identification": clock.code,
            "referenceCode": "ZSD",
            f"{PRODUCT}/maxBid_Rate.value": "50",
            f"{PRODUCT}/complementaryText.text": "<b>Summer</b>",
            f"{POINT}/largeStep_Price.amount": "0.1",
            f"{POINT}/smallStep_Price.amount": "0.02",
        },
    )
    edigas.refuse(
        seller,
        offer,
        [
            ({f"{POINT}/identification": market.new_point("SOUTH").eic}, "46G", "must be"),
            ({"fromSo_MarketParticipant.identification": entry}, "46G", "operator of this side"),
            ({"currency.currencyCode": "CHF"}, "75G", "EUR"),
            ({"quantity_MeasureUnit.unitOfMeasureCode": "KW2"}, "62G", "kWh/h"),
            ({"availability.availabilityCode": "Z05"}, "64G", "Daily · Firm, bundled"),
            ({BUNDLED: "02G"}, "64G", "another product"),
            ({"period.timeInterval": "2027-01-13T06:00Z/2027-01-14T05:00Z"}, "47G", "is for"),
            ({f"{POINT}/Cost_Price": ""}, "68G", "no fees"),
            ({f"{PRODUCT}/soShare_Rate.value": 30}, "68G", "term of the auction"),
            ({"smallStep_Price.amount": "0.03"}, "41G", "whole number of small steps"),
        ],
    )
    both = deepcopy(offer)
    both.append(elements(edited(offer, {f"{PRODUCT}/identification": "NONE"}), PRODUCT)[0])
    assert edigas.send(seller, both).codes == ["66G"]
    assert figures(clock, seller) == {}

    edigas.accept(seller, offer)
    assert figures(clock, seller) == {
        "capacity": 5_000_000,
        "reserve_price": Decimal("0.076943"),
        "large_step": Decimal("0.1"),
        "small_step": Decimal("0.02"),
        "bid_limit": 50,
        "notes": "<b>Summer</b>",
    }
    edigas.accept(seller, offer, {"version": 2, "status.statusCode": "63G"})
    assert figures(clock, seller)["capacity"] == 0


def test_the_sample_limit_is_granted_changed_and_cancelled(edigas, market):
    user, now, day = market.shipper().organisation, market.clock.now, timedelta(days=1)
    limit = edigas.sample("CRELIM ANR", market.exit, (now, now + day), CrpEIC=user.eic)
    party = "CapacityResponsibleParty_MarketParticipant/identification"
    period = "validity_Period.timeInterval"
    edigas.refuse(
        market.exit,
        limit,
        [
            ({party: market.entry.organisation.eic}, "45G", "No network user"),
            ({"limit_Price.amount": "10.005"}, "77G", "two decimals"),
            ({"currency.currencyCode": "eur"}, "75G", "EUR"),
            ({period: "2027-01-12T05:00Z/2027-02-01T05:00Z"}, "47G", "within its period"),
            ({period: "2027-01-01T05:00Z/2027-01-02T05:00Z"}, "47G", "within its period"),
            ({"CreditLimit_Reference": None}, "40G", "missing"),
        ],
    )
    assert not FinancialLimit.objects.exists()

    answer = edigas.accept(market.exit, limit)
    assert (answer.codes, "does not lapse" in answer.text) == (["01G", "21G"], True)
    granted = FinancialLimit.objects.values_list("organisation", "operator", "currency", "amount")
    assert list(granted) == [(user.pk, market.exit.organisation_id, "EUR", 10_000)]
    controller = market.world.colleague(market.exit, "operator_controller")
    for version, status, amount in ((2, "66G", 25), (3, "63G", 0)):
        changes = {"version": version, "status.statusCode": status, "limit_Price.amount": 25}
        edigas.accept(controller, limit, changes)
        assert FinancialLimit.objects.get().amount == amount
