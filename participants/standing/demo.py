"""A company that let its guarantee run out, and was suspended."""

from datetime import timedelta

from django.utils import timezone

from participants import demo as companies
from participants.guarantees import demo as guarantees
from participants.guarantees.checks import Check
from participants.guarantees.operations import accept
from participants.guarantees.upkeep import watch_guarantees
from participants.standing import incidents, operations
from participants.standing.grounds import Ground
from portal import time
from portal.demo.dataset import Demo


def today(demo: Demo) -> None:
    with time.frozen(demo.now - timedelta(days=90)):
        member = companies.admit(demo, 32, "Stillwater Power", "LU")
        last_day = timezone.localdate(demo.now) - timedelta(days=10)
        guarantee = guarantees.submit(member, "BG-3908", 250_000, last_day)
        accept(actor=demo.admin, guarantee=guarantee, confirmed=Check.values)
    with time.frozen(guarantee.renewal_due_at):
        incidents.review(member.organisation)
    watch_guarantees()
    operations.suspend(
        actor=demo.admin,
        organisation=member.organisation,
        ground=Ground.COLLATERAL,
        reason="Guarantee BG-3908 has expired, and no collateral has taken its place.",
    )
