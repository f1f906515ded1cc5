from django.utils.translation import gettext_lazy as _

from portal import verification
from portal.access import Permission
from portal.audit import chain
from portal.jobs import clock
from portal.web import menu

menu.add(menu.ORGANISATION, _("Audit log"), "audit", Permission.VIEW_AUDIT, order=80)
clock.register(chain.seal_entries, every=chain.INTERVAL / 3)
verification.register("Audit chain", chain.check)
