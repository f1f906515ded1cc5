from django.urls import path

from portal.demo import views

urlpatterns = [
    path("demo/mail/", views.Mailbox.as_view(), name="demo-mail"),
    path("demo/mail/<slug:name>/", views.MailDownload.as_view(), name="demo-mail-file"),
]
