from datetime import timedelta

from django.utils.translation import gettext_lazy as _

from interchange.as4 import operations, sending
from interchange.exchange.operations import SENT
from interchange.outbound import courier
from portal.access import Permission
from portal.jobs import clock, outbox
from portal.web import menu

menu.add(menu.ORGANISATION, _("AS4"), "as4", Permission.MANAGE_ORGANISATION, order=66)
outbox.subscribe(SENT, sending.after_message)
courier.register(sending.CARRIER)
clock.register(operations.warn_of_expiry, every=timedelta(hours=6))
