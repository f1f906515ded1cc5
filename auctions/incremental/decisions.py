"""The operators approve or reject a level, and only together (RBP Art. 21.ii)."""

from datetime import datetime

from django.db import transaction
from django.utils.translation import gettext as _
from django_scopes import scopes_disabled

from auctions.gas_bids.models import GasBidSet
from auctions.incremental import news, queries
from auctions.incremental.models import Decision, Level, Lot, Stage
from auctions.incremental.operations import require_seller
from auctions.lifecycle import transitions
from auctions.lifecycle.models import Auction, Status
from auctions.lifecycle.transitions import Move
from participants.ledger.operations import lock_accounts
from participants.organisations.models import Membership
from portal import locks, time
from portal.audit import operations as audit
from portal.errors import Conflict, Invalid
from portal.jobs.queue import enqueue
from portal.validation import required_text

Verdict = Decision.Verdict


@transaction.atomic
def decide(*, actor: Membership, level: Level, verdict: str, reason: str = "") -> Level:
    """Record the operator's word, and carry it out if all have said the same.

    Returns the level as it then stands. The reasons of a unanimous decision are published.
    """
    project = level.project
    require_seller(actor, project)
    if verdict not in Verdict.values:
        raise Invalid.at("verdict", _("Choose one of: %s.") % ", ".join(Verdict.values))
    if reason or verdict == Verdict.REJECT:
        reason = required_text(reason, field="reason")
    lots = Lot.objects.filter(level__project=project)
    locks.acquire(locks.Space.AUCTION, *lots.values_list("pk", flat=True))
    levels, now = list(queries.levels().filter(project=project)), time.now()
    level = levels.pop(levels.index(level))
    standing = queries.standing_decisions(level)
    _require_undecided(level, now)
    _require_turn(standing.get(actor.organisation_id), verdict)
    if verdict == Verdict.APPROVE:
        _require_only_choice(actor, levels)

    operator_ids = [operator.pk for operator in project.operators]
    standing[actor.organisation_id] = decision = Decision.objects.create(
        parties=operator_ids,
        level=level,
        operator=actor.organisation,
        verdict=verdict,
        reason=reason,
        decided_at=now,
    )
    audit.record(actor, f"level.{verdict}", str(level), details={"reason": reason}, at=now)
    said = [each.verdict for each in standing.values()]
    if verdict != Verdict.REVOKE and said == [verdict] * len(operator_ids):
        reasons = [f"{each.operator}: {each.reason}" for each in standing.values() if each.reason]
        _carry_out(actor, level, levels, verdict, "\n".join(reasons), now)
    else:
        news.tell_adjacent(decision)
    return queries.levels().get(pk=level.pk)


def _require_undecided(level: Level, now: datetime) -> None:
    if level.outcome:
        message = _("The operators' decision is final (Art. 21.ii.d). Status: %s.")
        raise Conflict(message % level.get_status_display(), code="already_decided")
    if level.status != Stage.APPROVAL:
        message = _("A level is decided once bidding has ended in all its gas years. Status: %s.")
        raise Conflict(message % level.get_status_display(), code="wrong_status")
    if now >= level.auctions[0].gas.void_at:
        raise Conflict(_("The first gas year has started, so the level has lapsed."), code="lapsed")


def _require_turn(own: Decision | None, verdict: str) -> None:
    if verdict == Verdict.REVOKE and own is None:
        raise Conflict(_("You have no decision to revoke."), code="nothing_to_revoke")
    if verdict != Verdict.REVOKE and own:
        raise Conflict(_("You have decided already. Revoke that first."), code="revoke_first")


def _require_only_choice(actor: Membership, others: list[Level]) -> None:
    """Levels are alternatives, so approval waits for all of them, and is for one alone."""
    for other in others:
        if not other.has_ended:
            message = _("Bidding has not ended in offer level %d.") % other.number
            raise Conflict(message, code="wrong_status")
        own = queries.standing_decisions(other).get(actor.organisation_id)
        if own and own.verdict == Verdict.APPROVE and other.status == Stage.APPROVAL:
            message = _(
                "You have approved offer level %d, and only one is built. Revoke that first."
            )
            raise Conflict(message % other.number, code="revoke_first")


@scopes_disabled()
def _carry_out(
    actor: Membership, level: Level, others: list[Level], verdict: str, reason: str, now: datetime
) -> None:
    outcomes = {level: (Stage.REJECTED, reason)}
    if verdict == Verdict.APPROVE:
        instead = _("Offer level %d was approved instead.") % level.number
        outcomes = {
            each: (Stage.REJECTED, instead) for each in others if each.status == Stage.APPROVAL
        }
        outcomes[level] = Stage.APPROVED, reason
    moves: dict[Auction, Move] = {}
    for each, (outcome, why) in outcomes.items():
        each.outcome, each.reason, each.decided_at = outcome, why, now
        each.save()
        move = Move(Status.CLOSED if outcome == Stage.APPROVED else Status.REJECTED)
        moves |= {auction: move for auction in each.auctions if auction.status == Status.APPROVAL}
        enqueue(news.announce, level_id=each.pk)
    # All at once, because locks go in id order.
    bidders = GasBidSet.objects.filter(auction__in=list(moves))
    lock_accounts(*bidders.values_list("organisation", flat=True).distinct())
    transitions.enter(moves, now, actor=actor)
