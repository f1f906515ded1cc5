from participants.ceremp import views
from portal.access import Permission
from portal.web import panels

panels.add(
    "organisation",
    "participants/ceremp/panel.html",
    views.mismatch_panel,
    Permission.MANAGE_MEMBERS,
    order=5,
)
