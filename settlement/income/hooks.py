from django.utils.translation import gettext_lazy as _

from portal import verification
from portal.access import Audience
from portal.web import menu
from settlement.income.queries import may_read
from settlement.income.verification import differing_income

menu.add(
    menu.MONEY,
    _("Congestion income"),
    "income",
    Audience.MEMBER,
    order=55,
    when=lambda request: may_read(request.actor),
)
verification.register("Operators' income", differing_income)
