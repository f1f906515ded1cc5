from django.urls import path

from auctions.curtailment import api, views

API = "api/v1/curtailments/"

urlpatterns = [
    path("curtailments/", views.CurtailmentList.as_view(), name="curtailments"),
    path("curtailments/new/", views.CurtailmentNew.as_view(), name="curtailment-new"),
    path("curtailments/<slug:number>/", views.CurtailmentDetail.as_view(), name="curtailment"),
    path(API, api.CurtailmentList.as_view(), name="api-curtailments"),
    path(f"{API}preview/", api.CurtailmentPreview.as_view(), name="api-curtailment-preview"),
    path(f"{API}<slug:number>/", api.CurtailmentDetail.as_view(), name="api-curtailment"),
]
