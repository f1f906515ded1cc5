from tests.trading.orderbook.support import Floor
from tests.trading.secondary.support import Market


def downloaded(visitor, control):
    with visitor.page.expect_download() as arriving:
        control.click()
    return arriving.value.path().read_text("utf-8-sig")


def test_a_trader_opts_in_and_downloads_its_reports_and_edigas_documents(world, visit):
    Floor(world)
    market = Market(world)
    actor, auction = market.trader("Alder Gas"), market.auction()
    market.clear(auction, (actor, 37))
    trader = visit(actor)
    trader.menu("REMIT data")
    trader.look("remit-closed")
    trader.follow("Read the agreement and opt in")
    trader.page.get_by_label("I accept").check()
    trader.press("Opt in")
    trader.press("Download")
    trader.sees("nothing of this kind to report")
    trader.look("remit")
    trader.page.get_by_label("(CSV)").check()
    button = trader.page.get_by_role("button", name="Download")
    assert f"{auction.code},Uniform price,allocation" in downloaded(trader, button)

    trader.menu("Gas results")
    trader.follow(auction.code)
    trader.look("edigas-auction")
    link = trader.page.get_by_role("link", name="Your company's result, Edig@s 5.1")
    assert "<allocated_Quantity.amount>37<" in downloaded(trader, link)

    admin = visit(world.admin)
    admin.menu("REMIT data service")
    admin.sees("Alder Gas")
    admin.look("remit-members")
    admin.follow("Set codes")
    admin.fill({"Marketplace code": "xmpl", "Delivery zone": "10Y1001A1001A73I"})
    admin.press("Save")
    admin.sees("XMPL")
