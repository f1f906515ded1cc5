from django.urls import path

from auctions.limits import api
from auctions.limits.views import financial, settings

ROOT = "gas/limits/"
ONE, CAPACITY, UNBUNDLED = f"{ROOT}<int:pk>/", f"{ROOT}capacity/", f"{ROOT}unbundled/"

urlpatterns = [
    path(ROOT, financial.Limits.as_view(), name="limits"),
    path(f"{ROOT}set/", financial.SetLimit.as_view(), name="limit-set"),
    path(f"{ROOT}upload/", financial.Upload.as_view(), name="limits-upload"),
    path(f"{ROOT}template/", financial.Template.as_view(), name="limits-template"),
    path(ONE, financial.LimitDetail.as_view(), name="limit"),
    path(f"{ONE}change/", financial.ChangeLimit.as_view(), name="limit-change"),
    path(f"{ONE}release/", financial.Release.as_view(), name="limit-release"),
    path(f"{ROOT}multipliers/", settings.Multipliers.as_view(), name="multipliers"),
    path(f"{ROOT}multipliers/set/", settings.SetMultipliers.as_view(), name="multipliers-set"),
    path(CAPACITY, settings.CapacityLimits.as_view(), name="capacity-limits"),
    path(f"{CAPACITY}set/", settings.SetCapacityLimit.as_view(), name="capacity-limit-set"),
    path(f"{CAPACITY}<int:pk>/", settings.LiftCapacityLimit.as_view(), name="capacity-limit-lift"),
    path(UNBUNDLED, settings.UnbundledLimits.as_view(), name="unbundled-limits"),
    path(f"{UNBUNDLED}set/", settings.SetUnbundledLimit.as_view(), name="unbundled-limit-set"),
    path(
        f"{UNBUNDLED}<int:pk>/", settings.LiftUnbundledLimit.as_view(), name="unbundled-limit-lift"
    ),
    path(f"api/v1/{ROOT}", api.LimitList.as_view(), name="api-limits"),
    path(f"api/v1/{ROOT}template/", api.Template.as_view(), name="api-limits-template"),
    path(f"api/v1/{ONE}", api.LimitDetail.as_view(), name="api-limit"),
    path(f"api/v1/{ONE}locks/", api.Locks.as_view(), name="api-limit-locks"),
    path(f"api/v1/{ONE}trail/", api.Trail.as_view(), name="api-limit-trail"),
    path(f"api/v1/{ONE}release/", api.Release.as_view(), name="api-limit-release"),
    path(f"api/v1/{ROOT}multipliers/", api.Multipliers.as_view(), name="api-multipliers"),
    path(f"api/v1/{CAPACITY}", api.CapacityList.as_view(), name="api-capacity-limits"),
    path(f"api/v1/{CAPACITY}<int:pk>/", api.LiftCapacity.as_view(), name="api-capacity-limit"),
    path(f"api/v1/{UNBUNDLED}", api.UnbundledList.as_view(), name="api-unbundled-limits"),
    path(f"api/v1/{UNBUNDLED}<int:pk>/", api.LiftUnbundled.as_view(), name="api-unbundled-limit"),
]
