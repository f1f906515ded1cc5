"""Every page in each role's menu, and the API's main lists, with a long and a short history."""

import http.client
import statistics
from collections.abc import Iterator
from contextlib import ExitStack
from datetime import date, timedelta
from decimal import Decimal
from time import perf_counter

from django.test import Client
from django_q.models import OrmQ

from auctions.lifecycle import transitions
from auctions.lifecycle.models import Auction
from benchmarks import market, stage
from benchmarks.cloning import Sample
from benchmarks.measuring import Row
from participants.collateral.operations import set_vat_rate
from portal import periods, time
from portal.web import menu
from settlement.invoicing import drafts
from settlement.invoicing.operations import run_month
from tests.gas_bids import Market

SIZES = (5_000, 500_000)
HISTORY = timedelta(days=3650)
TARGET = 2
RUNS = 5
ALSO = {
    "the public": ["/", "/api/v1/auctions/", "/api/v1/auctions/?status=active"],
    "a trader": ["/", "/api/v1/credit/"],
    "an operator": ["/"],
    "an admin": ["/"],
}

Visit = tuple[str, str, str]  # who, its cookie, the address


def _closed(auction: Auction) -> Auction:
    with time.frozen(auction.closes_at):
        transitions.advance()
    return auction


def _history() -> list[tuple[Sample, float]]:
    """Each kind with its share. The trader measured has won in one auction in ten."""
    world, (trader, _token), (rival, _token) = market.world(), *market.bidders(2)
    gas = Market(world)

    def sale() -> Auction:
        auction = world.auction(border=world.reverse_border)
        world.bid(trader, auction, (1, "1.00", 100))
        world.bid(rival, auction, (1, "0.00", 1))
        return _closed(auction)

    with time.frozen(time.now() - timedelta(days=3)):
        sale()  # the first also makes rows that later ones only change
        return [
            (Sample(sale), 0.1),
            (Sample(lambda: _closed(world.auction())), 0.3),
            (Sample(lambda: _closed(gas.auction())), 0.6),
        ]


def _invoice_past_months() -> None:
    """All but the last, which waits for the admin."""
    admin = market.world().admin
    set_vat_rate(actor=admin, start_date=date(2000, 1, 1), rate=Decimal("0.17"))
    last = periods.previous_month(periods.month_of(time.now().date()))
    for month in drafts.unbilled_months():
        if month < last:
            run_month(actor=admin, month=month)
    OrmQ.objects.all().delete()


def _visits() -> Iterator[Visit]:
    world = market.world()
    actors = (None, market.bidders(1)[0][0], world.operator, world.admin)
    for (who, more), actor in zip(ALSO.items(), actors, strict=True):
        client = Client()
        if actor:
            client.force_login(actor.user)
        sections = menu.build(client.get("/").wsgi_request)
        cookie = client.cookies.output(attrs=(), header="", sep=";")
        addresses = {*more, *(link.url for _title, links in sections for link in links)}
        yield from ((who, cookie, address) for address in sorted(addresses))


def _seconds(port: int, cookie: str, address: str) -> float:
    start = perf_counter()
    connection = http.client.HTTPConnection("127.0.0.1", port)
    connection.request("GET", address, headers={"Cookie": cookie})
    with connection.getresponse() as response:
        response.read()
        if response.status != 200 and "/login/" in response.getheader("Location", "/login/"):
            raise SystemExit(f"{address} answered {response.status}.")
    connection.close()
    return perf_counter() - start


def _compare(ports: list[int], visit: Visit) -> Row:
    who, cookie, address = visit
    runs = [[_seconds(port, cookie, address) for port in ports] for _ in range(RUNS)]
    short, long = (1000 * statistics.median(each) for each in zip(*runs, strict=True))
    return Row(f"`{address}` for {who}", long, short, "ms", at_most=TARGET)


def rows(quick: bool) -> Iterator[Row]:
    market.bidders(2)
    sizes = (SIZES[0], SIZES[1] // 10) if quick else SIZES
    with stage.copy():
        samples, visits, ports = _history(), list(_visits()), []
        with ExitStack() as servers:
            for size in sizes:
                with stage.copy(kept_by=servers):
                    for sample, share in samples:
                        count = round(size * share)
                        sample.clone(count - 1, each_earlier_by=HISTORY / count)
                    stage.sql("ANALYZE")
                    _invoice_past_months()
                    stage.sql("VACUUM ANALYZE")
                    ports.append(servers.enter_context(stage.web())[0])
            compared = sorted((_compare(ports, visit) for visit in visits), key=lambda r: -r.ratio)
    ours, short = (sum(getattr(row, name) for row in compared) for name in ("ours", "baseline"))
    work = f"{len(compared)} pages and lists with {sizes[1]:,} past auctions, against {sizes[0]:,}"
    yield Row(work, ours, short, "ms", at_most=TARGET)
    for row in [row for row in compared if not row.holds] or compared[:1]:
        yield Row(f"The worst of them, {row.work}", row.ours, row.baseline, "ms", at_most=TARGET)
