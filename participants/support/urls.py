from django.urls import path

from participants.support import api, views

API = "api/v1/tickets/"
FILE = "<int:pk>/attachments/<int:attachment>/"

urlpatterns = [
    path("support/", views.TicketList.as_view(), name="tickets"),
    path("support/new/", views.Raise.as_view(), name="ticket-new"),
    path("support/<int:pk>/", views.Thread.as_view(), name="ticket"),
    path("support/<int:pk>/redirect/", views.Redirect.as_view(), name="ticket-redirect"),
    path(f"support/{FILE}", views.AttachmentDownload.as_view(), name="ticket-attachment"),
    path(API, api.TicketList.as_view(), name="api-tickets"),
    path(f"{API}<int:pk>/", api.TicketDetail.as_view(), name="api-ticket"),
    path(f"{API}<int:pk>/reply/", api.Reply.as_view(), name="api-ticket-reply"),
    path(f"{API}<int:pk>/close/", api.Close.as_view(), name="api-ticket-close"),
    path(f"{API}<int:pk>/redirect/", api.Redirect.as_view(), name="api-ticket-redirect"),
    path(f"{API}{FILE}", api.AttachmentContent.as_view(), name="api-ticket-attachment"),
]
