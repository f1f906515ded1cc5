from datetime import timedelta

from django.utils.translation import gettext_lazy as _

from portal import verification
from portal.access import Audience
from portal.jobs import broker, clock
from portal.keys import operations, queries
from portal.web import menu

clock.register(operations.publish, every=timedelta(hours=1))
verification.register("Keys", queries.untrusted_keys)
menu.add(menu.REFERENCE, _("Check a receipt"), "keys", Audience.PUBLIC, order=96)
operations.on_rekey("Queued jobs", broker.rekey_jobs)
