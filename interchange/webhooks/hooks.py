from datetime import timedelta

from django.utils.translation import gettext_lazy as _

from interchange.outbound import courier
from interchange.webhooks import jobs, sending, signing
from portal.access import Permission
from portal.jobs import clock, outbox
from portal.keys.operations import on_rekey
from portal.web import menu

menu.add(menu.ORGANISATION, _("Webhooks"), "webhooks", Permission.MANAGE_ORGANISATION, order=64)

outbox.subscribe("auction.opened", jobs.after_opening)
outbox.subscribe("auction.pitstop", jobs.after_round)
outbox.subscribe("auction.closed", jobs.after_closing)
outbox.subscribe("auction.cancelled", jobs.after_cancellation)
outbox.subscribe("rights.curtailed", jobs.after_curtailment)
outbox.subscribe("invoice.issued", jobs.after_invoice)

on_rekey("Webhook secrets", signing.rekey)
courier.register(sending.CARRIER)
clock.register(sending.forget_old_deliveries, every=timedelta(minutes=10))
