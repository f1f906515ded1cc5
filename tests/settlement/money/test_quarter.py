"""January to March, with every figure worked out by hand."""

from datetime import date
from decimal import Decimal

from auctions.curtailment.operations import curtail
from auctions.lifecycle.operations import cancel
from participants.ledger.models import Account
from participants.ledger.queries import balances
from participants.standing.models import PaymentIncident
from portal import verification
from settlement.banking import payouts, queries
from settlement.banking.models import Statement
from settlement.disputes import operations as disputes
from settlement.income import queries as income
from settlement.invoicing.operations import run_month
from settlement.invoicing.queries import invoices, unpaid
from tests.settlement.money.support import bank, go, payer, set_rate, transfer, work


def test_a_quarter_reconciles_to_the_cent(world):
    set_rate(world)
    home = payer(world, "Home", by="collection", country="LU", collateral="200000")
    late = payer(world, "Late", collateral="200000")
    swiss = payer(world, "Swiss", country="CH", collateral="200000")
    members, second = (home, late, swiss), world.colleague(world.admin, "platform_admin")

    def run(month):
        issued = run_month(actor=world.admin, month=date(2027, month, 1))
        assert verification.differences() == []
        return {invoice.organisation.name: invoice for invoice in issued}

    def paid(invoice, actor, amount=None):
        return transfer(amount or invoice.total, invoice.payment_reference, actor)

    def pay_out():
        order = payouts.prepare(actor=second, invoices=[i.number for i in queries.to_pay_out()])
        sent = payouts.approve(actor=world.admin, order=order).payouts.all()
        bank(world, [transfer(-each.amount, end_to_end=each.end_to_end) for each in sent])
        return order.total

    # January: Home buys 100 MW for 10,000.25, and is curtailed by 37 MW, worth 3,700.09.
    auction = world.sale(home, price="400.01")
    curtail(
        actor=world.operator,
        border=world.border,
        start=auction.period_start,
        end=auction.period_end,
        remaining=63,
        reason="A line has tripped.",
    )
    go(world, 1, 13)
    world.sale(late, price="2000.00")
    void = world.sale(swiss, price="120.00")
    world.sale(swiss, price="33.33")
    go(world, 2, 3)
    january = run(1)  # due on 10 February
    totals = {name: str(invoice.total) for name, invoice in january.items()}
    assert totals == {"Home": "7371.19", "Late": "50000.00", "Swiss": "3833.25"}

    # February: Swiss overpays, an invoiced auction is cancelled, and Late does not pay.
    go(world, 2, 10)
    bank(world, paid(january["Swiss"], swiss, "3900"))
    go(world, 2, 11)
    cancel(actor=world.admin, auction=void, reason="The offer was wrong.")
    work()
    assert pay_out() == 3000
    world.sale(home, price="800.00")
    go(world, 2, 18)
    assert PaymentIncident.objects.get().organisation == late.organisation
    go(world, 3, 3)
    february = run(2)["Home"]  # 23,400.00, due on 10 March
    dispute = disputes.raise_dispute(
        actor=home, invoice=february, amount=Decimal(1170), nature="The price is wrong."
    )

    # March: Late pays after 30 days, and Home is refunded after 8, which earns it the flat 100.
    go(world, 3, 12)
    bank(world, paid(january["Late"], late))
    go(world, 3, 18)
    disputes.uphold(
        actor=world.admin, dispute=dispute, remedy="credit_note", net=Decimal(1000), reason="Agreed"
    )
    assert pay_out() == 1170
    go(world, 4, 6)
    march = run(3)
    assert {name: str(i.total) for name, i in march.items()} == {
        "Home": "-100.00",
        "Late": "431.51",
    }
    bank(world, paid(march["Late"], late))
    assert pay_out() == 100
    go(world, 4, 7)

    assert not unpaid().exists()
    assert not queries.queue().exists()
    limits = [str(world.position(member).limit) for member in members]
    assert limits == ["169228.81", "200000.00", "200066.75"]
    books = balances([member.organisation_id for member in members], "EUR").values()
    held = {a: str(total) for a in Account if (total := sum(book[a] for book in books))}
    assert held == {
        "bank": "650061.51",
        "deposit": "-569295.56",
        "income": "-76133.41",  # 6,300.16 + 50,000.00 + 833.25 + 19,000.00
        "tax": "-4301.03",  # 1,071.03 + 3,400.00 − 170.00
        "interest": "-331.51",
    }
    assert Statement.objects.latest("pk").closing == Decimal("650061.51") - 3 * 200_000
    assert sum(invoice.total for invoice in invoices()) == Decimal("80765.95")
    shares = income.income(income.entries(), world.operator)
    assert sum(row.amount for row in shares) == Decimal("76133.41")
    assert verification.differences() == []
