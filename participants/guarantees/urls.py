from django.urls import path

from participants.guarantees import api, views

ALL, ONE = "collateral/guarantees/", "collateral/guarantees/<int:pk>/"
API, API_TERMS = "api/v1/guarantees/<int:pk>/", "api/v1/guarantee-terms/"

urlpatterns = [
    path(ALL, views.GuaranteeList.as_view(), name="guarantees"),
    path(f"{ALL}new/", views.GuaranteeNew.as_view(), name="guarantee-new"),
    path(f"{ALL}terms/", views.Terms.as_view(), name="guarantee-terms"),
    path(f"{ALL}template/", views.TemplateDownload.as_view(), name="guarantee-template"),
    path(f"{ALL}bank/", views.PlatformBankEdit.as_view(), name="platform-bank"),
    path(f"{ALL}floor/", views.FloorLower.as_view(), name="rating-floor"),
    path(ONE, views.GuaranteeDetail.as_view(), name="guarantee"),
    path(f"{ONE}replace/", views.GuaranteeNew.as_view(), name="guarantee-replace"),
    path(f"{ONE}original/", views.GuaranteeOriginal.as_view(), name="guarantee-original"),
    path(f"{ONE}accept/", views.GuaranteeAccept.as_view(), name="guarantee-accept"),
    path(f"{ONE}refuse/", views.GuaranteeRefuse.as_view(), name="guarantee-refuse"),
    path(f"{ONE}withdraw/", views.GuaranteeWithdraw.as_view(), name="guarantee-withdraw"),
    path(f"{ONE}ratings/", views.GuaranteeRatings.as_view(), name="guarantee-ratings"),
    path("api/v1/guarantees/", api.Guarantees.as_view(), name="api-guarantees"),
    path(API, api.GuaranteeDetail.as_view(), name="api-guarantee"),
    path(f"{API}original/", api.GuaranteeOriginal.as_view(), name="api-guarantee-original"),
    path(f"{API}accept/", api.GuaranteeAccept.as_view(), name="api-guarantee-accept"),
    path(f"{API}refuse/", api.GuaranteeRefuse.as_view(), name="api-guarantee-refuse"),
    path(f"{API}withdraw/", api.GuaranteeWithdraw.as_view(), name="api-guarantee-withdraw"),
    path(f"{API}ratings/", api.GuaranteeRatings.as_view(), name="api-guarantee-ratings"),
    path(API_TERMS, api.Terms.as_view(), name="api-guarantee-terms"),
    path(f"{API_TERMS}template/", api.Template.as_view(), name="api-guarantee-template"),
    path(f"{API_TERMS}bank/", api.Bank.as_view(), name="api-platform-bank"),
    path(f"{API_TERMS}floor/", api.Floor.as_view(), name="api-rating-floor"),
]
