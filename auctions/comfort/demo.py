"""The first bidder has a comfort bid. It is passive, so it binds nobody until it is activated."""

from datetime import timedelta

from auctions.comfort import models, operations
from auctions.gas.models import Mechanism, Runtime, Series
from portal.demo.dataset import Demo


def today(demo: Demo) -> None:
    series = Series.objects.filter(runtime=Runtime.DAILY, is_firm=True).earliest("pk")
    for bidder in demo.bidders[:1]:
        comfort = operations.define(
            actor=bidder,
            point=series.point,
            mechanism=Mechanism.UNIFORM_PRICE,
            runtime=Runtime.DAILY,
            valid_from_date=models.today(),
            valid_until_date=models.today() + timedelta(days=90),
            entries=[{"quantity": 5000, "premium": "0.004"}, {"quantity": 10_000, "minimum": 2000}],
            roll_over=True,
        )
        operations.set_active(actor=bidder, comfort=comfort, active=False)
