from django.urls import path

from settlement.payments import api, method_views, views

urlpatterns = [
    path("invoices/<slug:number>/payment/", views.PaymentNew.as_view(), name="payment-new"),
    path(
        "invoices/<slug:number>/payments/<int:pk>/reverse/",
        views.PaymentReverse.as_view(),
        name="payment-reverse",
    ),
    path("payments/", views.OpenItems.as_view(), name="open-items"),
    path("payments/statement/", views.Statement.as_view(), name="account-statement"),
    path("payments/ageing/", views.AgeingList.as_view(), name="ageing"),
    path("payments/methods/", method_views.Methods.as_view(), name="payment-methods"),
    path("payments/methods/new/", method_views.MethodNew.as_view(), name="payment-method-new"),
    path(
        "payments/methods/record/",
        method_views.MethodRecord.as_view(),
        name="payment-method-record",
    ),
    path(
        "payments/methods/<int:pk>/consent/",
        method_views.MethodConsent.as_view(),
        name="payment-method-consent",
    ),
    path(
        "payments/methods/<int:pk>/refuse/",
        method_views.MethodRefuse.as_view(),
        name="payment-method-refuse",
    ),
    path(
        "payments/methods/<int:pk>/withdraw/",
        method_views.MethodWithdraw.as_view(),
        name="payment-method-withdraw",
    ),
    path("api/v1/invoices/<slug:number>/payments/", api.Payments.as_view(), name="api-payments"),
    path(
        "api/v1/invoices/<slug:number>/payments/<int:pk>/reverse/",
        api.PaymentReverse.as_view(),
        name="api-payment-reverse",
    ),
    path("api/v1/open-items/", api.OpenItems.as_view(), name="api-open-items"),
    path("api/v1/account-statement/", api.Statement.as_view(), name="api-account-statement"),
    path("api/v1/ageing/", api.AgeingList.as_view(), name="api-ageing"),
    path("api/v1/payment-methods/", api.Methods.as_view(), name="api-payment-methods"),
    path(
        "api/v1/members/<slug:eic>/payment-method/",
        api.MethodRecord.as_view(),
        name="api-payment-method-record",
    ),
    path(
        "api/v1/payment-methods/<int:pk>/consent/",
        api.MethodConsent.as_view(),
        name="api-payment-method-consent",
    ),
    path(
        "api/v1/payment-methods/<int:pk>/refuse/",
        api.MethodRefuse.as_view(),
        name="api-payment-method-refuse",
    ),
    path(
        "api/v1/payment-methods/<int:pk>/withdraw/",
        api.MethodWithdraw.as_view(),
        name="api-payment-method-withdraw",
    ),
]
