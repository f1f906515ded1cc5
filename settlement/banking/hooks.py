from datetime import timedelta

from django.utils.translation import gettext_lazy as _

from portal import verification
from portal.access import Permission
from portal.jobs import clock
from portal.web import menu, work
from settlement.banking import operations, queries
from settlement.banking.verification import differing_statements

menu.add(menu.MONEY, _("Bank"), "bank-statements", Permission.SETTLE, order=44)
work.add(queries.bank_work, Permission.SETTLE)
clock.register(operations.resume_matching, every=timedelta(minutes=5))
verification.register("Bank statements and payouts", differing_statements)
