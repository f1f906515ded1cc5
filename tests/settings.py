from portal.settings import *  # noqa: F403
from portal.settings import DATABASES

PASSWORD_HASHERS = [
    "django.contrib.auth.hashers.MD5PasswordHasher",
    "django.contrib.auth.hashers.PBKDF2PasswordHasher",
]
WHITENOISE_AUTOREFRESH = True  # spares each test client a scan of the static files
TIELINE_DEMO = False
TIELINE_RATE_LIMIT = 0  # its own test switches it on
TIELINE_REQUIRE_MFA = False  # the tests of access switch it on

# Most tests run in one transaction, which sits idle while they render or wait.
DATABASES["default"]["OPTIONS"]["options"] = "-c idle_in_transaction_session_timeout=0"
# As in a web worker. A new connection for each of the browser's requests would plan slowly.
DATABASES["default"]["OPTIONS"]["pool"] = {"min_size": 2, "max_size": 60, "max_idle": 2}
