"""A ticket that waits for the platform, and one that waits for the operator."""

from participants.support import operations
from participants.support.models import Category
from portal.demo.dataset import Demo


def today(demo: Demo) -> None:
    operations.raise_ticket(
        actor=demo.rivals[0],
        category=Category.TECHNICAL,
        subject="Bid files on the day that the clocks change",
        body="How do we tell the two 02:00 hours apart in a bid file?",
    )
    ticket = operations.raise_ticket(
        actor=demo.rivals[1],
        category=Category.BUSINESS,
        subject="Lower offer on weekday afternoons",
        body="Is the lower offer from 08:00 to 20:00 due to works, and when will it end?",
    )
    operations.redirect(
        actor=demo.admin,
        ticket=ticket,
        operator=demo.operator.organisation,
        reason="The operator sets the offered capacity.",
    )
