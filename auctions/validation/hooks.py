from datetime import timedelta

from django.utils.translation import gettext_lazy as _

from auctions.validation import conditions, jobs, queries, views
from participants.organisations import eligibility
from participants.terms.queries import may_lack_bidding_terms
from portal.access import Audience, Permission
from portal.jobs import clock, outbox
from portal.web import menu, panels, work

eligibility.add(conditions.is_validated, queries.may_lack)
eligibility.add(conditions.has_accepted_terms, may_lack_bidding_terms)
outbox.subscribe("auction.closed", jobs.record_participation)
clock.register(jobs.remind_of_contracts, every=timedelta(hours=1))
work.add(queries.waiting, Permission.VALIDATE_USERS)
menu.add(menu.ORGANISATION, _("Validation"), "validations", Permission.VIEW_RIGHTS, order=35)
menu.add(menu.SELLING, _("Network users"), "network-users", Permission.FOLLOW_SALES, order=70)
panels.add(
    "auction", "auctions/validation/prompt.html", conditions.prompt_panel, Permission.BID, order=1
)
panels.add(
    "organisation", "auctions/validation/panel.html", views.organisation_panel, Audience.MEMBER
)
