from django.utils.translation import gettext_lazy as _

from participants.terms.models import Edition
from participants.terms.views import waiting_panel
from portal.access import Audience
from portal.web import checklist, menu, panels

menu.add(menu.REFERENCE, _("Rules and terms"), "editions", Audience.PUBLIC, order=70)
panels.add(
    "home", "participants/terms/waiting_panel.html", waiting_panel, Audience.MEMBER, order=33
)
checklist.add(
    checklist.Step(
        40,
        _("Publish the market's rules"),
        _("Members accept them by taking part."),
        "editions",
        lambda: Edition.objects.exists(),
    )
)
