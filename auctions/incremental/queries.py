from collections.abc import Iterator
from datetime import datetime

import django_filters
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _

from auctions.incremental.models import Conditions, Decision, Level, Project, Stage
from auctions.lifecycle.models import Status
from auctions.lifecycle.queries import point_choices
from participants.organisations.models import Organisation
from portal.access import Actor, Permission
from portal.web.lists import SearchFilter
from portal.web.work import WorkItem


def projects() -> QuerySet[Project]:
    return Project.objects.select_related("point").order_by("-pk")


def levels() -> QuerySet[Level]:
    return Level.objects.select_related("project__point")


def level_of(project_id: int, number: int) -> Level:
    return get_object_or_404(levels(), project=project_id, number=number)


def sells_in(actor: Actor | None, project: Project, permission: Permission) -> bool:
    return bool(actor and actor.can(permission) and actor.organisation in project.operators)


def may_see_decisions(actor: Actor | None, project: Project) -> bool:
    is_platform = bool(actor and actor.can(Permission.MANAGE_AUCTIONS))
    return is_platform or sells_in(actor, project, Permission.FOLLOW_SALES)


def decisions(level: Level) -> QuerySet[Decision]:
    return Decision.objects.filter(level=level).select_related("operator").order_by("pk")


def standing_decisions(level: Level) -> dict[int, Decision]:
    """By operator, the approval or rejection that it has not revoked."""
    last = {decision.operator_id: decision for decision in decisions(level)}
    return {pk: each for pk, each in last.items() if each.verdict != Decision.Verdict.REVOKE}


def conditions_of(organisation: Organisation, level: Level) -> Conditions:
    """Unsaved, if it has set none."""
    own = Conditions.objects.filter(organisation=organisation, level=level)
    return own.order_by("pk").last() or Conditions()


def takes_conditions(level: Level, now: datetime) -> bool:
    """From publication until the first round of any gas year closes."""
    held = [auction for auction in level.auctions if not auction.is_cancelled]
    open_in = (Status.SET, Status.PENDING, Status.ACTIVE)
    is_open = all(a.status in open_in and a.round == 1 and now < a.closes_at for a in held)
    return level.project.takes_conditions and bool(held) and is_open


def undecided(actor: Actor) -> Iterator[WorkItem]:
    waiting = levels().filter(
        lots__auction__status=Status.APPROVAL,
        lots__auction__gas_offers__operator=actor.organisation_id,
    )
    for level in waiting.distinct():
        standing = standing_decisions(level)
        disagree = len({each.verdict for each in standing.values()}) > 1
        if level.status == Stage.APPROVAL and (disagree or actor.organisation_id not in standing):
            yield WorkItem(
                kind=str(_("Offer level to decide")),
                title=str(level),
                due_at=level.auctions[0].gas.void_at,
                url=level.get_absolute_url(),
                rule="RBP Art. 21.ii",
            )


class ProjectFilters(django_filters.FilterSet):
    search = SearchFilter("name")
    point = django_filters.ChoiceFilter(
        "point__code", label=_("Point"), choices=point_choices, empty_label=_("Any")
    )
    kind = django_filters.ChoiceFilter(
        label=_("Procedure"), choices=Project.Kind.choices, empty_label=_("Any")
    )
