from django.urls import path

from portal.languages import views

urlpatterns = [path("language/", views.Switch.as_view(), name="language")]
