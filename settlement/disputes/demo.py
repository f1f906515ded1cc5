"""One dispute waits for a decision. Another is upheld, and its refund waits for approval."""

from decimal import Decimal

from django.contrib.auth.hashers import make_password

from participants.organisations import operations as organisations
from participants.organisations.roles import Role
from portal.demo.dataset import Demo
from settlement.banking import payouts, queries
from settlement.disputes import operations
from settlement.disputes.models import Remedy
from settlement.disputes.queries import disputable


def today(demo: Demo) -> None:
    _waiting, upheld = (
        operations.raise_dispute(
            actor=rival,
            invoice=disputable().filter(organisation=rival.organisation, total__gt=0).latest("pk"),
            amount=Decimal(250),
            nature="The amount for one evening hour is higher than in our own records.",
        )
        for rival in demo.rivals[:2]
    )
    operations.uphold(
        actor=demo.admin,
        dispute=upheld,
        remedy=Remedy.CREDIT_NOTE,
        net=Decimal(250),
        reason="Agreed by telephone, after comparing both records.",
    )
    user = organisations.create_verified_user(
        email="platform-accountant@demo.example", password_hash=make_password(None)
    )
    colleague = organisations.add_member(
        organisation=demo.admin.organisation, user=user, roles=[Role.PLATFORM_ADMIN]
    )
    payouts.prepare(actor=colleague, invoices=[each.number for each in queries.to_pay_out()])
