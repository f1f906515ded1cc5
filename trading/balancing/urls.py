from django.urls import path

from portal.api.base import ApiView
from portal.web.pages import Page
from trading.balancing.areas import api as areas_api
from trading.balancing.areas import views as areas
from trading.balancing.entities import api as entities_api
from trading.balancing.entities import views as entities
from trading.balancing.merit import api as merit_api
from trading.balancing.merit import views as merit
from trading.balancing.offers import api as offers_api
from trading.balancing.offers import views as offers

AREA = "areas/<slug:code>/"
DAY = f"{AREA}days/<str:day>/"
SHEET = "entities/<int:pk>/offers/<str:day>/<str:product>/<str:direction>/"
DOCUMENT = "applications/<int:pk>/documents/<int:number>/"

PAGES: list[tuple[str, type[Page], str]] = [
    ("", entities.EntityList, "balancing"),
    ("entities/new/", entities.Register, "balancing-entity-new"),
    ("entities/<int:pk>/", entities.EntityDetail, "balancing-entity"),
    ("entities/<int:pk>/figures/", entities.Amend, "balancing-figures"),
    ("entities/<int:pk>/retire/", entities.Retire, "balancing-retire"),
    ("entities/<int:pk>/apply/", entities.Apply, "balancing-apply"),
    ("entities/<int:pk>/offers/", offers.Offers, "balancing-offers"),
    (f"{SHEET}versions/<int:version>/", offers.Receipt, "balancing-receipt"),
    ("receipts/", offers.ReceiptList, "balancing-receipts"),
    ("applications/", entities.ApplicationList, "balancing-applications"),
    ("applications/<int:pk>/", entities.ApplicationDetail, "balancing-application"),
    (DOCUMENT, entities.ApplicationDocument, "balancing-document"),
    ("areas/", areas.AreaList, "balancing-areas"),
    ("new-area/", areas.NewArea, "balancing-area-new"),
    (AREA, areas.AreaDetail, "balancing-area"),
    (f"{AREA}limits/", areas.NewLimits, "balancing-limits"),
    (f"{AREA}timetable/", areas.NewTimetable, "balancing-timetable"),
    ("merit-order/", merit.MeritOrder, "balancing-merit"),
    ("selections/", merit.SelectionList, "balancing-selections"),
    ("selections/<int:pk>/", merit.SelectionDetail, "balancing-selection"),
]
API: list[tuple[str, type[ApiView], str]] = [
    ("areas/", areas_api.AreaList, "api-balancing-areas"),
    (AREA, areas_api.AreaDetail, "api-balancing-area"),
    (f"{AREA}limits/", areas_api.Limits, "api-balancing-limits"),
    (f"{AREA}timetables/", areas_api.Timetables, "api-balancing-timetable"),
    (DAY, areas_api.Day, "api-balancing-day"),
    (f"{DAY}merit-order/", merit_api.MeritOrder, "api-balancing-merit"),
    (f"{DAY}selections/", merit_api.Select, "api-balancing-select"),
    ("selections/", merit_api.SelectionList, "api-balancing-selections"),
    ("selections/<int:pk>/", merit_api.SelectionDetail, "api-balancing-selection"),
    ("entities/", entities_api.EntityList, "api-balancing-entities"),
    ("entities/<int:pk>/", entities_api.EntityDetail, "api-balancing-entity"),
    ("entities/<int:pk>/decision/", entities_api.Decision, "api-balancing-decision"),
    ("entities/<int:pk>/figures/", entities_api.Figures, "api-balancing-figures"),
    ("entities/<int:pk>/retire/", entities_api.Retire, "api-balancing-retire"),
    ("entities/<int:pk>/applications/", entities_api.Apply, "api-balancing-apply"),
    ("applications/", entities_api.ApplicationList, "api-balancing-applications"),
    ("applications/<int:pk>/", entities_api.ApplicationDetail, "api-balancing-application"),
    (
        "applications/<int:pk>/decision/",
        entities_api.ApplicationDecision,
        "api-balancing-application-decision",
    ),
    (DOCUMENT, entities_api.ApplicationDocument, "api-balancing-document"),
    (SHEET, offers_api.Offers, "api-balancing-offers"),
    (f"{SHEET}copy/", offers_api.Copy, "api-balancing-copy"),
    (f"{SHEET}template/", offers_api.Template, "api-balancing-template"),
    (f"{SHEET}versions/<int:version>/", offers_api.Version, "api-balancing-receipt"),
    ("receipts/", offers_api.Receipts, "api-balancing-receipts"),
]

urlpatterns = [
    *(path(f"balancing/{route}", page.as_view(), name=name) for route, page, name in PAGES),
    *(path(f"api/v1/balancing/{route}", view.as_view(), name=name) for route, view, name in API),
]
