from settlement.dunning.models import LatePayment
from tests.participants.guarantees.support import invoiced


def out_of_grace(world, actor):
    """An unpaid invoice whose overdue notice has run out."""
    invoice = invoiced(world, actor)
    LatePayment.objects.create(
        organisation=actor.organisation,
        invoice=invoice,
        due_date=invoice.due_date,
        grace_until=world.clock.now,
    )
    return invoice
