"""Bidders pay by transfer, so that no collection ever lowers their collateral."""

from participants.organisations.models import Membership
from portal.demo.dataset import Demo
from settlement.payments.methods import record_method
from settlement.payments.models import PaymentMethod


def welcome(demo: Demo, actor: Membership) -> None:
    record_method(
        actor=demo.admin,
        organisation=actor.organisation,
        method=PaymentMethod.TRANSFER,
        reason="Agreed in the framework agreement.",
    )
