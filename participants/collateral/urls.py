from django.urls import path

from participants.collateral import api, views

urlpatterns = [
    path("credit/", views.OwnCredit.as_view(), name="credit"),
    path("collateral/", views.CollateralList.as_view(), name="collateral"),
    path("collateral/<slug:eic>/", views.MemberCredit.as_view(), name="member-credit"),
    path("collateral/<slug:eic>/deposit/", views.DepositNew.as_view(), name="deposit-new"),
    path("vat-rates/", views.VatRateList.as_view(), name="vat-rates"),
    path("vat-rates/new/", views.VatRateNew.as_view(), name="vat-rate-new"),
    path("api/v1/credit/", api.OwnCredit.as_view(), name="api-credit"),
    path("api/v1/members/<slug:eic>/credit/", api.MemberCredit.as_view(), name="api-member-credit"),
    path("api/v1/members/<slug:eic>/deposits/", api.Deposits.as_view(), name="api-deposits"),
    path("api/v1/vat-rates/", api.VatRates.as_view(), name="api-vat-rates"),
]
