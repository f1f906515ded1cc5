from datetime import timedelta

from participants.guarantees import queries
from participants.guarantees.terms import keep_template_current
from participants.guarantees.upkeep import watch_guarantees
from portal import verification
from portal.access import Permission
from portal.jobs import clock
from portal.web import work

work.add(queries.deadlines, Permission.VIEW_ACCOUNTS)
clock.register(watch_guarantees, every=timedelta(minutes=5))
clock.register(keep_template_current, every=timedelta(minutes=5))
verification.register("guarantees", queries.differing_guarantees)
