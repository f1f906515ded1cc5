"""What a company sends for one auction, and how that meets its colleagues' bids."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from auctions.bidding.rules import require_current
from auctions.gas_bids import lines as reading
from auctions.gas_bids import queries
from auctions.gas_bids.lines import Entry, Line
from auctions.gas_bids.rules import Rules
from auctions.gas_bids.standing import Standing
from auctions.lifecycle.gate import GateClosed
from auctions.lifecycle.models import Auction
from participants.organisations.models import User
from portal.errors import Conflict, Fault, Invalid, refuse_faults


@dataclass(frozen=True)
class Submission:
    """It replaces the company's bids in the auction, or with `group`, that balancing group's."""

    auction: Auction
    entries: Sequence[Entry]  # none withdraws
    replaces: int | None = None  # the version that the sender has seen
    round: int | None = None  # the round that the sender takes to be open
    group: str | None = None
    roll_over: bool | None = None  # None leaves the request as it is


def resolve(standing: Standing, submission: Submission, user: User | None) -> list[Line]:
    """All the company's bids as they would then stand. Raises `Invalid` or `Conflict`."""
    number = standing.upcoming.number
    if submission.round is not None and submission.round != number:
        message = _("These bids are for round %(sent)d, but round %(open)d is open (Art. 13.vii).")
        raise GateClosed(message % {"sent": submission.round, "open": number}, code="round_closed")
    require_current(standing.version, submission.replaces)
    if submission.roll_over and not standing.takes_roll_over:
        message = _("Only priced bids in a day-ahead auction roll over (Art. 14.xiv).")
        raise Invalid.at("roll_over", message)

    sent, kept = _read(standing, submission)
    sender = user.pk if user else None
    authors = {line.figures: line.by for line in standing.lines}
    lines = [*(line._replace(by=authors.get(line, sender)) for line in sent), *kept]
    rules = Rules(
        standing.auction.mechanism,
        standing.gas.offered,
        standing.clock,
        standing.participant,
        limit=standing.capacity_limit if sent else None,
    )
    rules.check(lines, submission.entries)
    if submission.replaces is None and user:
        _spare_colleagues(standing, lines, user)
    return sorted(lines, key=lambda line: (line.round, -line.premium, line.groups))


def _read(standing: Standing, submission: Submission) -> tuple[list[Line], list[Line]]:
    """The bids sent, and the standing ones that they leave alone."""
    scope = submission.group
    sent, faults = reading.read_entries(
        submission.entries,
        current_round=standing.upcoming.number,
        find_groups=lambda name: standing.groups.find(name or scope or ""),
    )
    refuse_faults(faults)
    if scope is None:
        return sent, []
    inside = reading.tidy(scope)
    kept = [line for line in standing.lines if reading.tidy(line.group) != inside]
    names = {*standing.groups.names, *(line.group for line in standing.lines)}
    if inside not in map(reading.tidy, names) or any(reading.tidy(n.group) != inside for n in sent):
        message = _("Name one of your balancing groups, and send bids for that group only.")
        raise Invalid.at("balancing_group", message)
    return sent, kept


def displaced(standing: Standing, lines: Sequence[Line], user: User) -> list[str]:
    """The colleagues whose bids these would change or remove."""
    others = {line.by for line in standing.lines if line.by and line not in lines} - {user.pk}
    return sorted(User.objects.filter(pk__in=others).values_list("email", flat=True))


def _spare_colleagues(standing: Standing, lines: Sequence[Line], user: User) -> None:
    if colleagues := displaced(standing, lines, user):
        message = _(
            "This would replace bids that %(names)s entered (Art. 10.xiii). Look at version "
            "%(version)d, then send yours again and name it as the version that you replace."
        )
        values = {"names": ", ".join(colleagues), "version": standing.version}
        raise Conflict(message % values, code="colleague_bids")


def by_code(items: Sequence[Mapping[str, Any]]) -> list[Submission]:
    """From the fields of submissions whose `auction` is a code."""
    auctions = queries.by_codes([item["auction"] for item in items])
    message = _("There is no gas auction %s.")
    codes = [item["auction"] for item in items if item["auction"] not in auctions]
    refuse_faults([Fault("auction", message % c[:40], "unknown", {"auction": c}) for c in codes])
    return [Submission(**{**item, "auction": auctions[item["auction"]]}) for item in items]
