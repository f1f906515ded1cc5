from django.urls import path

from trading.fcfs import api
from trading.fcfs.views import bookings, listings

LISTINGS, BOOKINGS = "gas/fcfs/", "gas/fcfs/bookings/"
LISTING, BOOKING = f"{LISTINGS}<int:pk>/", f"{BOOKINGS}<int:pk>/"

urlpatterns = [
    path(f"{LISTINGS}new/", listings.ListingNew.as_view(), name="fcfs-listing-new"),
    path(f"{LISTING}edit/", listings.ListingEdit.as_view(), name="fcfs-listing-edit"),
    path(f"{LISTING}remove/", listings.ListingRemove.as_view(), name="fcfs-listing-remove"),
    path(f"{BOOKINGS}new/", bookings.Query.as_view(), name="fcfs-query"),
    path(f"api/v1/{BOOKING}confirm/", api.Confirm.as_view(), name="api-fcfs-confirm"),
    path(f"api/v1/{BOOKING}confirmation/", api.Confirmation.as_view(), name="api-fcfs-pdf"),
]
for _path, _name, _page, _api in (
    (LISTINGS, "fcfs-listings", listings.Listings, api.Listings),
    (LISTING, "fcfs-listing", listings.ListingPage, api.ListingDetail),
    (f"{LISTINGS}policy/", "fcfs-policy", listings.PolicyPage, api.Policy),
    (BOOKINGS, "fcfs-bookings", bookings.Bookings, api.Bookings),
    (BOOKING, "fcfs-booking", bookings.BookingPage, api.BookingDetail),
):
    urlpatterns += [
        path(_path, _page.as_view(), name=_name),
        path(f"api/v1/{_path}", _api.as_view(), name=f"api-{_name}"),
    ]
