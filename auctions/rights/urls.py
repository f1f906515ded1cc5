from django.urls import path, register_converter
from django.urls.converters import StringConverter

from auctions.rights import api
from auctions.rights.views import nominating, operating, portfolio


class _Day(StringConverter):
    """Narrow enough not to swallow `rights/documents/7/…`."""

    regex = "[0-9][0-9-]*"


register_converter(_Day, "day")

BORDER = "<slug:market>/<slug:border>/"
DAY = f"{BORDER}<day:day>/"
DOCUMENT = "rights/documents/<int:pk>/"

urlpatterns = [
    path("rights/", portfolio.Portfolio.as_view(), name="rights"),
    path("rights/movements/", portfolio.Movements.as_view(), name="rights-movements"),
    path("rights/documents/", portfolio.DocumentList.as_view(), name="rights-documents"),
    path(DOCUMENT, portfolio.DocumentDetail.as_view(), name="rights-document"),
    path(f"{DOCUMENT}pdf/", portfolio.DocumentPdf.as_view(), name="rights-pdf"),
    path(f"{DOCUMENT}xlsx/", portfolio.DocumentExport.as_view(), name="rights-xlsx"),
    path(f"rights/{DAY}", nominating.Nominate.as_view(), name="nominate"),
    path("nominations/", operating.NominationList.as_view(), name="nominations"),
    path(f"nominations/{DAY}", operating.NominationsOfDay.as_view(), name="nominations-day"),
    path("nomination-deadlines/", operating.DeadlineList.as_view(), name="nomination-deadlines"),
    path(
        f"nomination-deadlines/{BORDER}",
        operating.DeadlineEdit.as_view(),
        name="nomination-deadline",
    ),
    path("api/v1/rights/", api.Portfolio.as_view(), name="api-rights"),
    path("api/v1/rights/movements/", api.Movements.as_view(), name="api-rights-movements"),
    path("api/v1/rights/documents/", api.DocumentList.as_view(), name="api-rights-documents"),
    path(f"api/v1/{DOCUMENT}", api.DocumentDetail.as_view(), name="api-rights-document"),
    path(f"api/v1/{DOCUMENT}pdf/", api.DocumentPdf.as_view(), name="api-rights-pdf"),
    path(f"api/v1/{DOCUMENT}xlsx/", api.DocumentExport.as_view(), name="api-rights-xlsx"),
    path(f"api/v1/rights/{DAY}", api.Day.as_view(), name="api-nominate"),
    path(f"api/v1/rights/{DAY}template/", api.Template.as_view(), name="api-nomination-template"),
    path("api/v1/nominations/", api.NominationList.as_view(), name="api-nominations"),
    path(
        f"api/v1/nominations/{DAY}xlsx/",
        api.NominationExport.as_view(),
        name="api-nominations-xlsx",
    ),
    path(
        "api/v1/nomination-deadlines/", api.DeadlineList.as_view(), name="api-nomination-deadlines"
    ),
    path(
        f"api/v1/nomination-deadlines/{BORDER}",
        api.DeadlineEdit.as_view(),
        name="api-nomination-deadline",
    ),
]
