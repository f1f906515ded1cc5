from portal.markets.models import Market
from portal.workdays import WorkingCalendar


def platform_calendar() -> WorkingCalendar:
    """For deadlines that belong to no one market: the working days of the portal's first."""
    return (Market.objects.order_by("pk").first() or Market()).calendar
