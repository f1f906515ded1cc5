from django.urls import path

from auctions.calendar import api, product_views, views

urlpatterns = [
    path("calendar/", views.Month.as_view(), name="calendar"),
    path("calendar/days/<str:day>/", views.OneDay.as_view(), name="calendar-day"),
    path("calendar.ics", views.Feed.as_view(), name="calendar-feed"),
    path("calendar/products/", product_views.ProductList.as_view(), name="products"),
    path("calendar/products/new/", product_views.ProductNew.as_view(), name="product-new"),
    path("calendar/products/<int:pk>/", product_views.ProductDetail.as_view(), name="product"),
    path(
        "calendar/products/<int:pk>/edit/", product_views.ProductEdit.as_view(), name="product-edit"
    ),
    path("api/v1/calendar/", api.Events.as_view(), name="api-calendar"),
    path("api/v1/products/", api.ProductList.as_view(), name="api-products"),
    path("api/v1/products/<int:pk>/", api.ProductDetail.as_view(), name="api-product"),
]
