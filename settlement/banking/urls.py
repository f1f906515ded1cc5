from django.urls import path

from settlement.banking import api, line_views, payout_views, views

urlpatterns = [
    path("bank/", views.Statements.as_view(), name="bank-statements"),
    path("bank/import/", views.StatementUpload.as_view(), name="bank-statement-upload"),
    path("bank/import/<uuid:pk>/", views.StatementImport.as_view(), name="bank-statement-import"),
    path("bank/statements/<int:pk>/", views.StatementDetail.as_view(), name="bank-statement"),
    path("bank/queue/", views.Queue.as_view(), name="bank-queue"),
    path("bank/lines/", views.Lines.as_view(), name="bank-lines"),
    path("bank/lines/<int:pk>/", line_views.LineDetail.as_view(), name="bank-line"),
    path("bank/lines/<int:pk>/assign/", line_views.LineAssign.as_view(), name="bank-line-assign"),
    path("bank/lines/<int:pk>/link/", line_views.LineLink.as_view(), name="bank-line-link"),
    path(
        "bank/lines/<int:pk>/reverse/", line_views.LineReverse.as_view(), name="bank-line-reverse"
    ),
    path(
        "bank/lines/<int:pk>/set-aside/",
        line_views.LineSetAside.as_view(),
        name="bank-line-set-aside",
    ),
    path("bank/lines/<int:pk>/undo/", line_views.LineUndo.as_view(), name="bank-line-undo"),
    path("bank/payouts/", payout_views.Orders.as_view(), name="payout-orders"),
    path("bank/payouts/new/", payout_views.OrderNew.as_view(), name="payout-order-new"),
    path("bank/payouts/<int:pk>/", payout_views.OrderDetail.as_view(), name="payout-order"),
    path(
        "bank/payouts/<int:pk>/approve/",
        payout_views.OrderApprove.as_view(),
        name="payout-order-approve",
    ),
    path(
        "bank/payouts/<int:pk>/cancel/",
        payout_views.OrderCancel.as_view(),
        name="payout-order-cancel",
    ),
    path("api/v1/bank-statements/", api.Statements.as_view(), name="api-bank-statements"),
    path("api/v1/bank-lines/", api.Lines.as_view(), name="api-bank-lines"),
    path("api/v1/bank-lines/<int:pk>/", api.LineDetail.as_view(), name="api-bank-line"),
    path(
        "api/v1/bank-lines/<int:pk>/assign/", api.LineAssign.as_view(), name="api-bank-line-assign"
    ),
    path("api/v1/bank-lines/<int:pk>/link/", api.LineLink.as_view(), name="api-bank-line-link"),
    path(
        "api/v1/bank-lines/<int:pk>/reverse/",
        api.LineReverse.as_view(),
        name="api-bank-line-reverse",
    ),
    path(
        "api/v1/bank-lines/<int:pk>/set-aside/",
        api.LineSetAside.as_view(),
        name="api-bank-line-set-aside",
    ),
    path("api/v1/bank-lines/<int:pk>/undo/", api.LineUndo.as_view(), name="api-bank-line-undo"),
    path("api/v1/payout-orders/", api.Orders.as_view(), name="api-payout-orders"),
    path("api/v1/payout-orders/<int:pk>/", api.OrderDetail.as_view(), name="api-payout-order"),
    path(
        "api/v1/payout-orders/<int:pk>/file/", api.OrderFile.as_view(), name="api-payout-order-file"
    ),
    path(
        "api/v1/payout-orders/<int:pk>/approve/",
        api.OrderApprove.as_view(),
        name="api-payout-order-approve",
    ),
    path(
        "api/v1/payout-orders/<int:pk>/cancel/",
        api.OrderCancel.as_view(),
        name="api-payout-order-cancel",
    ),
]
