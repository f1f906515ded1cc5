from django.urls import path

from interchange.soap import views

urlpatterns = [
    path("soap/", views.Guide.as_view(), name="soap"),
    path("soap/v1/", views.Service.as_view(), name="soap-service"),
]
