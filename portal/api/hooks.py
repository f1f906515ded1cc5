from datetime import timedelta

from django.utils.translation import gettext_lazy as _

from portal.access import Audience
from portal.api.idempotency import forget_old_answers
from portal.jobs import clock
from portal.web import menu

clock.register(forget_old_answers, every=timedelta(hours=1))
menu.add(menu.REFERENCE, _("API reference"), "api-docs", Audience.PUBLIC, order=90)
