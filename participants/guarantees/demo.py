"""Two companies with guarantees: one runs out soon, and one waits for the admin."""

from datetime import date, timedelta
from decimal import Decimal

from django.utils import timezone

from participants import demo as companies
from participants.collateral import modifications
from participants.collateral.models import Modification
from participants.collateral.operations import record_deposit, record_interest
from participants.guarantees import operations, terms
from participants.guarantees.checks import Check
from participants.guarantees.models import Guarantee
from participants.organisations.models import Membership
from portal import time
from portal.demo.dataset import Demo
from portal.documents.uploads import Upload


def found(demo: Demo) -> None:
    terms.set_platform_bank(
        actor=demo.admin,
        name="Demo Settlement Bank",
        address="Rue de l'Exemple 90, L-1000 Luxembourg",
        bic="DEMOLU00",
    )
    terms.issue_template()


def submit(actor: Membership, number: str, amount: int, valid_until: date) -> Guarantee:
    """The template stands in for the bank's document."""
    specimen = terms.template()
    assert specimen
    return operations.submit(
        actor=actor,
        document=Upload("specimen.pdf", bytes(specimen.content)),
        not_affiliated=True,
        number=number,
        amount=Decimal(amount),
        valid_until=valid_until,
        form=Guarantee.Form.SWIFT,
        bank_name="Demo Guarantor Bank",
        bank_address="Beispielstrasse 91, 8000 Zürich",
        bank_country="CH",
        bank_bic="DEMOCH00",
        sp_rating="A",
        moodys_rating="A2",
    )


def today(demo: Demo) -> None:
    day = timezone.localdate(demo.now)
    with time.frozen(demo.now - timedelta(days=80)):
        member = companies.admit(demo, 30, "Granitfeld Energie", "CH")
        cash = {"actor": demo.admin, "organisation": member.organisation}
        value_date = timezone.localdate(time.now())
        record_deposit(**cash, amount=Decimal(400_000), value_date=value_date, reference="DEMO-30")
    with time.frozen(demo.now - timedelta(days=55)):
        guarantee = submit(member, "BG-4471", 1_500_000, day + timedelta(days=65))
        operations.accept(actor=demo.admin, guarantee=guarantee, confirmed=Check.values)
        guarantee = submit(member, "BG-4502", 600_000, day + timedelta(days=25))
        operations.accept(actor=demo.admin, guarantee=guarantee, confirmed=Check.values)
    record_interest(**cash, amount=Decimal("1733.33"), value_date=day, reference="DEMO-30-I")
    modifications.request(actor=member, kind=Modification.Kind.WITHDRAWAL, amount=Decimal(150_000))

    newcomer = companies.admit(demo, 31, "Vallombra Trading", "IT")
    submit(newcomer, "BG-5120", 2_000_000, day + timedelta(days=400))
