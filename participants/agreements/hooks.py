from participants.agreements import queries, views
from participants.organisations import eligibility
from portal.access import Permission
from portal.web import panels

eligibility.add(queries.require_in_force, queries.lacks_agreement)
panels.add(
    "organisation",
    "participants/agreements/panel.html",
    views.agreements_panel,
    Permission.MANAGE_ORGANISATION,
    order=10,
)
