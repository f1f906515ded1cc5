from typing import Any

from django.conf import settings

from portal import time
from portal.web import menu
from portal.web.request import PageRequest


def context(request: PageRequest) -> dict[str, Any]:
    """What every template may use. Callables are evaluated only where a template does."""
    actor = getattr(request, "actor", None)
    return {
        "actor": actor,
        "can": {str(permission): True for permission in actor.permissions} if actor else {},
        "demo": settings.TIELINE_DEMO,
        "menu": lambda: menu.build(request) if hasattr(request, "actor") else [],
        "server_time": time.now,
    }
