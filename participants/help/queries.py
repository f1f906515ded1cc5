from typing import Any

from django.utils import timezone
from django_scopes import scopes_disabled

from participants.organisations.models import Organisation
from participants.organisations.roles import Kind
from portal import time
from portal.markets.models import Market


@scopes_disabled()
def facts() -> dict[str, Any]:
    """The helpdesk (RBP Art. 2.6), and each market's holidays this year and next (CH-IT 2.2)."""
    year = timezone.localdate(time.now()).year
    return {
        "helpdesk": Organisation.objects.filter(kind=Kind.PLATFORM).first(),
        "calendars": [
            {
                "market": market,
                "holidays": [
                    d for each in (year, year + 1) for d in market.calendar.holidays_in(each)
                ],
            }
            for market in Market.objects.order_by("name")
        ],
    }
