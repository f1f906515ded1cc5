from django.urls import path

from trading.fcfs import api, views

LISTINGS, BOOKINGS = "gas/fcfs/", "gas/fcfs/bookings/"
LISTING, BOOKING = f"{LISTINGS}<int:pk>/", f"{BOOKINGS}<int:pk>/"

urlpatterns = [
    path(f"{LISTINGS}new/", views.ListingNew.as_view(), name="fcfs-listing-new"),
    path(f"{LISTING}edit/", views.ListingEdit.as_view(), name="fcfs-listing-edit"),
    path(f"{LISTING}remove/", views.ListingRemove.as_view(), name="fcfs-listing-remove"),
    path(f"{BOOKINGS}new/", views.Query.as_view(), name="fcfs-query"),
    path(f"api/v1/{BOOKING}confirm/", api.Confirm.as_view(), name="api-fcfs-confirm"),
    path(f"api/v1/{BOOKING}confirmation/", api.Confirmation.as_view(), name="api-fcfs-pdf"),
]
for _path, _name, _page, _api in (
    (LISTINGS, "fcfs-listings", views.Listings, api.Listings),
    (LISTING, "fcfs-listing", views.ListingPage, api.ListingDetail),
    (f"{LISTINGS}policy/", "fcfs-policy", views.PolicyPage, api.Policy),
    (BOOKINGS, "fcfs-bookings", views.Bookings, api.Bookings),
    (BOOKING, "fcfs-booking", views.BookingPage, api.BookingDetail),
):
    urlpatterns += [
        path(_path, _page.as_view(), name=_name),
        path(f"api/v1/{_path}", _api.as_view(), name=f"api-{_name}"),
    ]
