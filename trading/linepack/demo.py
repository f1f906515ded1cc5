"""One operator's linepack: two users, three allocated days, and today's still to upload."""

from decimal import Decimal

from auctions.gas import demo as gas
from auctions.mechanisms.gas_calendar.days import DAY, gas_day
from portal import time
from portal.demo.dataset import Demo
from trading.linepack import operations
from trading.linepack.allocating import Figures, Inputs, allocate
from trading.secondary.demo import traders

# Each trader's entry and exit, in kWh, up to yesterday.
FLOWS = [
    [(2_400_000, 2_310_000), (880_000, 935_000)],
    [(2_150_000, 2_290_000), (910_000, 1_020_000)],
    [(2_380_000, 2_335_000), (990_000, 905_000)],
]


def today(demo: Demo) -> None:
    operator, users = gas.operators()[0], traders()
    start = demo.now - len(FLOWS) * DAY
    with time.frozen(start):
        operations.set_service(actor=operator, currency="EUR")
        for user, percent in zip(users, (80, 100), strict=True):
            asked = operations.request(
                actor=user, operator=operator.organisation, percent=Decimal(percent)
            )
            operations.approve(actor=operator, subscription=asked)
    for number, flows in enumerate(FLOWS):
        figures = [
            Figures(user.organisation.eic, *flow, limit=100_000)
            for user, flow in zip(users, flows, strict=True)
        ]
        day = gas_day(start) + number * DAY
        inputs = Inputs(day, 150_000, Decimal("0.0008"), Decimal("0.0012"), figures)
        allocate(actor=operator, inputs=inputs)
