from django.urls import path

from participants.standing import api, force_majeure_api, incident_api, views
from participants.standing import force_majeure_views as events
from participants.standing import incident_views as pages

NOTICE, MEMBER = "standing/notices/<int:pk>/", "standing/members/<slug:eic>/"
INCIDENTS, PAYMENTS = "collateral/incidents/", "collateral/payment-incidents/"
API_NOTICE, API_MEMBER = "api/v1/standing/notices/<int:pk>/", "api/v1/members/<slug:eic>/"
EVENTS = "standing/force-majeure/"
EVENT = f"{EVENTS}<int:pk>/"

_routes = [
    ("standing/", views.MeasureList, "standing"),
    ("standing/notices/new/", views.GiveNotice, "measure-new"),
    (NOTICE, views.MeasureDetail, "measure"),
    (f"{NOTICE}withdraw/", views.MeasureWithdraw, "measure-withdraw"),
    (f"{NOTICE}remedy/", views.MeasureRemedy, "measure-remedy"),
    (f"{NOTICE}report/", views.MeasureReport, "measure-report"),
    (f"{NOTICE}posted/", views.MeasurePosted, "measure-posted"),
    (f"{NOTICE}acknowledge/", views.MeasureAcknowledge, "measure-acknowledge"),
    (EVENTS, events.Events, "force-majeure-list"),
    (f"{EVENTS}new/", events.Notify, "force-majeure-new"),
    (EVENT, events.Event, "force-majeure"),
    (f"{EVENT}report/", events.Report, "force-majeure-report"),
    (f"{EVENT}recognise/", events.Recognise, "force-majeure-recognise"),
    (f"{EVENT}end/", events.End, "force-majeure-end"),
    (f"{MEMBER}force-majeure/", events.NotifyMember, "member-force-majeure"),
    ("standing/flags/<int:pk>/dismiss/", views.FlagDismiss, "flag-dismiss"),
    (MEMBER, views.MemberStanding, "member-standing"),
    (f"{MEMBER}suspend/", views.Suspend, "member-suspend"),
    (f"{MEMBER}terminate/", views.Terminate, "member-terminate"),
    (f"{MEMBER}collateral-incident/", pages.CollateralIncidentNew, "collateral-incident-new"),
    (f"{MEMBER}payment-incident/", pages.PaymentIncidentNew, "payment-incident-new"),
    (f"{MEMBER}require-cash/", pages.CashRequire, "cash-require"),
    (f"{MEMBER}allow-guarantees/", pages.GuaranteesAllow, "guarantees-allow"),
    (INCIDENTS, pages.CollateralIncidentList, "collateral-incidents"),
    (f"{INCIDENTS}<int:pk>/", pages.CollateralIncidentDetail, "collateral-incident"),
    (f"{INCIDENTS}<int:pk>/close/", pages.CollateralIncidentClose, "collateral-incident-close"),
    (PAYMENTS, pages.PaymentIncidentList, "payment-incidents"),
    (f"{PAYMENTS}<int:pk>/", pages.PaymentIncidentDetail, "payment-incident"),
    (f"{PAYMENTS}<int:pk>/call/", pages.CallNew, "call-new"),
    ("collateral/calls/<int:pk>/paid/", pages.CallPaid, "call-paid"),
    ("api/v1/standing/", api.OwnStanding, "api-standing"),
    ("api/v1/standing/notices/", api.Measures, "api-measures"),
    (API_NOTICE, api.MeasureDetail, "api-measure"),
    (f"{API_NOTICE}withdraw/", api.MeasureWithdraw, "api-measure-withdraw"),
    (f"{API_NOTICE}remedy/", api.MeasureRemedy, "api-measure-remedy"),
    (f"{API_NOTICE}report/", api.MeasureReport, "api-measure-report"),
    (f"{API_NOTICE}posted/", api.MeasurePosted, "api-measure-posted"),
    (f"{API_NOTICE}acknowledge/", api.MeasureAcknowledge, "api-measure-acknowledge"),
    (f"api/v1/{EVENTS}", force_majeure_api.ForceMajeureList, "api-force-majeure-list"),
    (f"api/v1/{EVENT}", force_majeure_api.ForceMajeureDetail, "api-force-majeure"),
    (f"api/v1/{EVENT}report/", force_majeure_api.ForceMajeureReport, "api-force-majeure-report"),
    (
        f"api/v1/{EVENT}recognise/",
        force_majeure_api.ForceMajeureRecognise,
        "api-force-majeure-recognise",
    ),
    (f"api/v1/{EVENT}end/", force_majeure_api.ForceMajeureEnd, "api-force-majeure-end"),
    (
        f"{API_MEMBER}force-majeure/",
        force_majeure_api.ForceMajeureToMember,
        "api-member-force-majeure",
    ),
    ("api/v1/standing/flags/", api.Flags, "api-flags"),
    ("api/v1/standing/flags/<int:pk>/dismiss/", api.FlagDismiss, "api-flag-dismiss"),
    (f"{API_MEMBER}standing/", api.MemberStanding, "api-member-standing"),
    (f"{API_MEMBER}suspend/", api.Suspend, "api-member-suspend"),
    (f"{API_MEMBER}terminate/", api.Terminate, "api-member-terminate"),
    (
        f"{API_MEMBER}collateral-incidents/",
        incident_api.CollateralIncidentNew,
        "api-collateral-incident-new",
    ),
    (
        f"{API_MEMBER}payment-incidents/",
        incident_api.PaymentIncidentNew,
        "api-payment-incident-new",
    ),
    (f"{API_MEMBER}require-cash/", incident_api.CashRequire, "api-cash-require"),
    (f"{API_MEMBER}allow-guarantees/", incident_api.GuaranteesAllow, "api-guarantees-allow"),
    ("api/v1/collateral-incidents/", incident_api.CollateralIncidents, "api-collateral-incidents"),
    (
        "api/v1/collateral-incidents/<int:pk>/close/",
        incident_api.CollateralIncidentClose,
        "api-collateral-incident-close",
    ),
    ("api/v1/payment-incidents/", incident_api.PaymentIncidents, "api-payment-incidents"),
    ("api/v1/payment-incidents/<int:pk>/calls/", incident_api.CallNew, "api-call-new"),
    ("api/v1/collateral-calls/", incident_api.Calls, "api-calls"),
    ("api/v1/collateral-calls/<int:pk>/paid/", incident_api.CallPaid, "api-call-paid"),
]
urlpatterns = [path(route, view.as_view(), name=name) for route, view, name in _routes]  # type: ignore[attr-defined]
