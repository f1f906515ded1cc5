"""The monthly report, day by day, for the operator and each of its users (Art. 28.vi)."""

from collections.abc import Sequence
from decimal import Decimal

from django.db.models import Max
from django.db.models.functions import TruncMonth
from django.db.transaction import atomic
from django.urls import reverse
from django.utils.translation import gettext as _

from participants.organisations.models import Organisation
from portal import formats, periods
from portal.documents.operations import store
from portal.jobs.queue import enqueue
from portal.notices import operations as notices
from portal.notices.models import Topic
from portal.spreadsheets.writing import XLSX_TYPE, write_xlsx
from trading.linepack import queries
from trading.linepack.models import Allocation, Day, Report
from trading.linepack.tables import AllocationTable


@atomic
def queue_due() -> None:
    """A duty of the clock. A day that comes late or is corrected makes a new report."""
    ended = Day.objects.filter(gas_day__lt=periods.month_of(queries.today()))
    months = ended.values("organisation", month=TruncMonth("gas_day")).annotate(last=Max("pk"))
    latest = {month["last"] for month in months}
    for pk in sorted(latest - set(Report.objects.values_list("last_day", flat=True))):
        if Report.objects.get_or_create(last_day_id=pk)[1]:
            enqueue(send, day_id=pk)


def send(*, day_id: int) -> None:
    day = Day.objects.get(pk=day_id)
    rows = list(queries.of_month(day.gas_day).filter(day__organisation=day.organisation))
    _send(day, day.organisation, rows)
    for user in {row.organisation for row in rows}:
        _send(day, user, [row for row in rows if row.organisation == user])


def _send(day: Day, whom: Organisation, rows: Sequence[Allocation]) -> None:
    key = f"linepack-report:{day.pk}:{whom.pk}"
    names = {"operator": day.organisation.name, "month": formats.month(day.gas_day)}
    title = _("Linepack at %(operator)s in %(month)s") % names
    header, *values = AllocationTable(rows).as_values()
    document = store(
        organisation=whom,
        key=key,
        title=title,
        filename=f"linepack-{day.gas_day:%Y-%m}.xlsx",
        content=write_xlsx(header, values, title=names["month"]),
        content_type=XLSX_TYPE,
    )
    fees = [
        formats.money(sum((r.fee for r in rows if r.currency == currency), Decimal(0)), currency)
        for currency in sorted({row.currency for row in rows} or {day.currency})
    ]
    body = _(
        "%(volume)s kWh were used, for fees of %(fees)s before tax. The attached report lists "
        "each gas day, and replaces any earlier one for this month."
    ) % {"volume": formats.number(sum(row.volume for row in rows)), "fees": " + ".join(fees)}
    link = reverse("linepack-report")
    notices.send(
        whom, key=key, topic=Topic.FINANCIAL, subject=title, body=body, link=link, document=document
    )
