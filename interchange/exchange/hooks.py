from django.utils.translation import gettext_lazy as _

from interchange.exchange.views import is_member
from portal.access import Audience
from portal.web import menu

menu.add(
    menu.ORGANISATION,
    _("Message log"),
    "exchange",
    Audience.MEMBER,
    order=35,
    when=is_member,
)
