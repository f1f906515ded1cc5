"""Acknowledging a suspension or termination under Notices acknowledges it here too."""

import re

from participants.ledger.operations import lock_accounts
from participants.organisations.models import Membership
from participants.standing import follow_up
from participants.standing.models import Measure

_SERVED = re.compile(rf"measure:(\d+):{Measure.Status.PENDING}")


def acknowledge_measure(actor: Membership, key: str) -> None:
    if served := _SERVED.fullmatch(key):
        lock_accounts(actor.organisation_id)
        measure = Measure.objects.get(pk=served[1])
        if follow_up.may_acknowledge(actor, measure):
            follow_up.acknowledge(actor=actor, measure=measure)
