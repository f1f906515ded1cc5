from django.utils.translation import gettext_lazy as _

from participants.organisations import queries, views
from participants.organisations.models import Membership
from participants.organisations.roles import Kind
from portal.access import Audience, Permission
from portal.web import checklist, menu, search

menu.add(menu.PLATFORM, _("Members"), "members", Permission.MANAGE_MEMBERS, order=20)
menu.add(menu.ORGANISATION, _("Company details"), "organisation", Audience.MEMBER, order=10)
menu.add(menu.REFERENCE, _("Participants"), "directory", Audience.PUBLIC, order=80)
search.add(
    search.Source(
        "participant",
        _("Participants"),
        Audience.PUBLIC,
        lambda actor: queries.directory(),
        ("name", "eic"),
        views.search_hit,
    )
)
checklist.add(
    checklist.Step(
        10,
        _("Invite a second administrator"),
        _("A payout and a change of bank account each need two."),
        "users",
        lambda: Membership.objects.filter(organisation__kind=Kind.PLATFORM).count() > 1,
    )
)
checklist.add(
    checklist.Step(
        50,
        _("Admit a system operator"),
        _("It signs up and applies, or you take over a member that has an agreement on paper."),
        "members",
        lambda: queries.members().filter(kind=Kind.SYSTEM_OPERATOR).exists(),
    )
)
checklist.add(
    checklist.Step(
        70,
        _("Admit a network user"),
        _("Applications wait in the work queue. To bid for electricity, it also needs collateral."),
        "applications",
        lambda: queries.network_users().exists(),
    )
)
