from datetime import date
from typing import Any

import django_tables2 as tables
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _

from portal import formats, periods
from portal.web.lists import CodeColumn, MoneyColumn, NumberColumn, StatusColumn, Table, WhenColumn


class SubscriptionTable(Table):
    organisation = tables.Column(
        _("Network user"), "organisation__name", linkify=lambda record: record.get_absolute_url()
    )
    operator = tables.Column(_("Operator"), "operator__name")
    portfolio = CodeColumn(_("Portfolio"))
    percent = NumberColumn(_("Proportion today (%)"))
    status = StatusColumn(_("Status"))


class ProportionTable(Table):
    start_date = WhenColumn(_("From gas day"))
    percent = NumberColumn(_("Proportion (%)"))
    set_at = WhenColumn(_("Set"))


class DayTable(Table):
    gas_day = WhenColumn(_("Gas day"), linkify=True)
    operator = tables.Column(_("Operator"), "organisation__name")
    offered = NumberColumn(_("Offered (kWh)"))
    long = NumberColumn(_("To long users (kWh)"))
    short = NumberColumn(_("To short users (kWh)"))
    fees = MoneyColumn(_("Fees"))
    currency = tables.Column(_("Currency"), visible=False)
    version = NumberColumn(_("Version"))


class AllocationTable(Table):
    """Columns that are not visible are in the export and the monthly report."""

    gas_day = WhenColumn(_("Gas day"))
    operator = tables.Column(_("Operator"), "day__organisation__name")
    user = tables.Column(_("Network user"), "organisation__name")
    eic = tables.Column(_("EIC"), "organisation__eic", visible=False)
    portfolio = tables.Column(_("Portfolio"), visible=False)
    entry = NumberColumn(_("Entry (kWh)"), visible=False)
    exit = NumberColumn(_("Exit (kWh)"), visible=False)
    imbalance = NumberColumn(_("Imbalance (kWh)"))
    proportion = NumberColumn(_("Proportion (%)"))
    limit = NumberColumn(_("Limit (kWh)"))
    requested = NumberColumn(_("Requested (kWh)"))
    volume = NumberColumn(_("Allocated (kWh)"))
    unit_fee = NumberColumn(_("Unit fee"), visible=False)
    fee = MoneyColumn(_("Fee"))
    currency = tables.Column(_("Currency"), visible=False)


def _daily_rows(record: dict[str, Any]) -> str:
    last = periods.next_month(record["month"]) - periods.DAY
    query = urlencode(
        {"since": str(record["month"]), "until": str(last), "search": record["user_eic"]}
    )
    return f"{reverse('linepack-allocations')}?{query}"


class ReportTable(Table):
    month = tables.Column(_("Month"), linkify=_daily_rows)
    operator = tables.Column(_("Operator"))
    user = tables.Column(_("Network user"))
    user_eic = tables.Column(_("EIC"), visible=False)
    days_used = NumberColumn(_("Days used"))
    long = NumberColumn(_("While long (kWh)"))
    short = NumberColumn(_("While short (kWh)"))
    fees = MoneyColumn(_("Fees"))
    fee_currency = tables.Column(_("Currency"))

    def render_month(self, value: date) -> str:
        return formats.month(value)

    def value_month(self, value: date) -> str:
        return f"{value:%Y-%m}"
