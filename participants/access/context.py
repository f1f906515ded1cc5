from django.conf import settings
from django.http import HttpRequest


def sign_in(request: HttpRequest) -> dict[str, bool]:
    return {"certificates_on": bool(settings.TIELINE_CERTIFICATE_SECRET)}
