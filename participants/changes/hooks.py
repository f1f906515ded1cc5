from participants.changes import queries, views
from portal.access import Permission
from portal.web import panels, work

panels.add(
    "organisation",
    "participants/changes/panel.html",
    views.changes_panel,
    Permission.MANAGE_ORGANISATION,
    order=8,
)
work.add(queries.waiting, Permission.MANAGE_MEMBERS)
work.add(queries.unanswered, Permission.MANAGE_ORGANISATION)
