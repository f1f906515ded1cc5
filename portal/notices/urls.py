from django.urls import path

from portal.notices import api, views

urlpatterns = [
    path("notices/", views.NoticeList.as_view(), name="notices"),
    path("notices/<int:pk>/", views.NoticeDetail.as_view(), name="notice"),
    path(
        "notices/<int:pk>/acknowledge/", views.AcknowledgeOne.as_view(), name="notice-acknowledge"
    ),
    path("notices/acknowledge/", views.Acknowledge.as_view(), name="notices-acknowledge"),
    path("notice-receipts/", views.ReceiptList.as_view(), name="notice-receipts"),
    path("notice-receipts/<int:pk>/", views.ReceiptDetail.as_view(), name="notice-receipt"),
    path("api/v1/notices/acknowledge/", api.Acknowledge.as_view(), name="api-notices-acknowledge"),
    path("api/v1/notice-receipts/", api.ReceiptList.as_view(), name="api-notice-receipts"),
    path(
        "api/v1/notice-receipts/<int:pk>/", api.ReceiptDetail.as_view(), name="api-notice-receipt"
    ),
    path("api/v1/notices/", api.NoticeList.as_view(), name="api-notices"),
    path("api/v1/notices/read/", api.NoticesRead.as_view(), name="api-notices-read"),
]
