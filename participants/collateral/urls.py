from django.urls import path, re_path

from participants.collateral import api, modification_views, tax_api, tax_views, views

REQUEST = "collateral/requests/<int:pk>/"
API_MEMBER = "api/v1/members/<slug:eic>/"
API_REQUEST = "api/v1/collateral-requests/<int:pk>/"

urlpatterns = [
    path("credit/", views.OwnCredit.as_view(), name="credit"),
    path("collateral/", views.CollateralList.as_view(), name="collateral"),
    path("collateral/account/", views.BusinessAccount.as_view(), name="business-account"),
    path(
        "collateral/requests/", modification_views.ModificationList.as_view(), name="modifications"
    ),
    path(
        "collateral/requests/new/",
        modification_views.ModificationNew.as_view(),
        name="modification-new",
    ),
    path(REQUEST, modification_views.ModificationDetail.as_view(), name="modification"),
    path(
        f"{REQUEST}accept/",
        modification_views.ModificationAccept.as_view(),
        name="modification-accept",
    ),
    path(
        f"{REQUEST}refuse/",
        modification_views.ModificationRefuse.as_view(),
        name="modification-refuse",
    ),
    path(
        f"{REQUEST}withdraw/",
        modification_views.ModificationWithdraw.as_view(),
        name="modification-withdraw",
    ),
    # Only an EIC, so that the other apps' tabs can stand beside it.
    re_path(
        r"^collateral/(?P<eic>[0-9A-Z-]{16})/$", views.MemberCredit.as_view(), name="member-credit"
    ),
    path("collateral/<slug:eic>/deposit/", views.DepositNew.as_view(), name="deposit-new"),
    path("collateral/<slug:eic>/interest/", views.InterestNew.as_view(), name="deposit-interest"),
    path("vat-rates/", tax_views.RateList.as_view(), name="vat-rates"),
    path("vat-rates/new/", tax_views.VatRateNew.as_view(), name="vat-rate-new"),
    path("vat-rates/levy/", tax_views.LevyNew.as_view(), name="levy-new"),
    path("vat-rates/withholding/", tax_views.WithholdingNew.as_view(), name="withholding-new"),
    path("api/v1/credit/", api.OwnCredit.as_view(), name="api-credit"),
    path("api/v1/credit/details/", api.OwnCreditDetails.as_view(), name="api-credit-details"),
    path("api/v1/business-account/", api.BusinessAccount.as_view(), name="api-business-account"),
    path(f"{API_MEMBER}credit/", api.MemberCredit.as_view(), name="api-member-credit"),
    path(
        f"{API_MEMBER}credit/details/",
        api.MemberCreditDetails.as_view(),
        name="api-member-credit-details",
    ),
    path(f"{API_MEMBER}deposits/", api.Deposits.as_view(), name="api-deposits"),
    path(f"{API_MEMBER}deposit-interest/", api.Interest.as_view(), name="api-deposit-interest"),
    path("api/v1/collateral-requests/", api.Modifications.as_view(), name="api-modifications"),
    path(API_REQUEST, api.ModificationDetail.as_view(), name="api-modification"),
    path(f"{API_REQUEST}accept/", api.ModificationAccept.as_view(), name="api-modification-accept"),
    path(f"{API_REQUEST}refuse/", api.ModificationRefuse.as_view(), name="api-modification-refuse"),
    path(
        f"{API_REQUEST}withdraw/",
        api.ModificationWithdraw.as_view(),
        name="api-modification-withdraw",
    ),
    path("api/v1/vat-rates/", tax_api.VatRates.as_view(), name="api-vat-rates"),
    path("api/v1/tax-rates/", tax_api.TaxRates.as_view(), name="api-tax-rates"),
]
