"""Made-up rules with an amendment on its way, and an operator's terms."""

from datetime import timedelta

from participants.terms import operations
from participants.terms.models import Transaction
from portal import time
from portal.demo.dataset import Demo

RULES = """These rules are an example, and bind nobody.

1. Capacity is sold in explicit auctions, for each quarter-hour and direction.

2. A bid is binding once the gate has closed. Every winner pays the marginal price.

3. Bids must be covered by collateral at gate closure."""
ADDED = "\n\n4. A participant names a contact who can be reached while a gate is open."
TERMS = """These terms are an example, and bind nobody.

1. A network user keeps a balance group contract with the operator while it holds capacity.

2. Capacity that is surrendered stays the network user's until it is sold again."""


def found(demo: Demo) -> None:
    rules = {"actor": demo.admin, "market": demo.market, "title": "Intraday allocation rules"}
    operations.publish(**rules, text=RULES)
    terms = operations.publish(actor=demo.operator, title="General terms of transport", text=TERMS)
    operations.demand_acceptance(actor=demo.operator, transactions=[Transaction.SURRENDER])
    for rival in demo.rivals[:3]:
        operations.accept(actor=rival, edition=terms)
    # Here, ahead of the bidders, so that hundreds of notices do not hold up the start.
    with time.frozen(demo.now - timedelta(days=2)):
        operations.publish(
            **rules,
            text=RULES + ADDED,
            changes="A new article 4 asks for a contact who can be reached during auctions.",
            in_force_at=demo.now.replace(minute=0, second=0, microsecond=0) + timedelta(days=21),
        )
