"""IT-CH needs validation. Every bidder and rival has it, and one further company asks."""

from datetime import timedelta

from auctions.network import places
from auctions.validation import operations
from auctions.validation.models import Contract, Requirement
from participants import demo as companies
from participants.organisations.models import Membership
from portal.demo.dataset import Demo


def found(demo: Demo) -> None:
    operator = demo.operator.organisation
    keys = [place.place_key for place in places.places_of(operator) if str(place) == "IT-CH"]
    # Not by `require_at`: it would warn the rivals, who are validated in a moment.
    Requirement.objects.bulk_create(Requirement(operator=operator, place_key=key) for key in keys)


def welcome(demo: Demo, actor: Membership) -> None:
    # A later start that only adds bidders has no operator at hand.
    demo.operator = demo.operator or Membership.objects.filter(
        user__email="operator-admin@demo.example"
    ).earliest("pk")
    operations.validate(actor=demo.operator, organisation=actor.organisation, whole_network=True)


def today(demo: Demo) -> None:
    for number, member in enumerate([*demo.bidders[:1], *demo.rivals[:1]], 1):
        parties = {"actor": demo.operator, "organisation": member.organisation}
        operations.save_contract(
            **parties,
            kind=Contract.Kind.BALANCE_GROUP,
            reference=f"BGC-DEMO-{number:03}",
            start_date=demo.founded_at.date(),
            end_date=None if number == 1 else demo.now.date() + timedelta(days=20),
        )
        operations.add_group(**parties, code=f"BG-DEMO-{number:03}", name="Trading")
    newcomer = companies.admit(demo, 8104, "Kestrel Flow Trading", "IT")
    operations.ask(
        actor=newcomer,
        operator=demo.operator.organisation,
        note="Our balance group contract is BGC-DEMO-003.",
    )
