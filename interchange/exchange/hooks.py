from django.utils.translation import gettext_lazy as _

from portal.access import Audience
from portal.web import menu

menu.add(
    menu.ORGANISATION,
    _("Message log"),
    "exchange",
    Audience.MEMBER,
    order=35,
    when=lambda request: bool(
        request.actor and not request.actor.is_platform and request.actor.organisation.is_admitted
    ),
)
