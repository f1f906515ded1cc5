from datetime import timedelta

from interchange.outbound import courier
from portal.jobs import clock

clock.register(courier.summon, every=timedelta(seconds=1))
