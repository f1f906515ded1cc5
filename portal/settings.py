"""Django settings, all read from the environment. `docs/running.md` lists the variables."""

import ipaddress
import secrets
import sys
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import environ
from csp.constants import NONE, SELF
from django.core.exceptions import ImproperlyConfigured

from portal.runtime.paths import STATIC_DIR, TEMPLATES_DIR

env = environ.Env()


def _whole_number(name: str, *, default: int) -> int:
    value = env.str(name, default="") or str(default)
    if not value.isdecimal():
        raise ImproperlyConfigured(f"{name} must be a whole number, not {value!r}.")
    return int(value)


def _networks(name: str, default: list[str]) -> list[ipaddress.IPv4Network | ipaddress.IPv6Network]:
    try:
        return [ipaddress.ip_network(each.strip()) for each in env.list(name, default=default)]
    except ValueError as error:
        raise ImproperlyConfigured(f"{name}: {error}.") from None


TIELINE_DEMO = env.bool("TIELINE_DEMO", default=False)
TIELINE_DATA = Path(env.str("TIELINE_DATA", default="."))
TIELINE_URL = env.str("TIELINE_URL", default="http://127.0.0.1:8000").rstrip("/")
TIELINE_SIGNING_KEY = env.str("TIELINE_SIGNING_KEY", default="")
TIELINE_SIGNING_PASSPHRASE = env.str("TIELINE_SIGNING_PASSPHRASE", default="")
TIELINE_THREADS = _whole_number("TIELINE_THREADS", default=8)
TIELINE_RATE_LIMIT = _whole_number("TIELINE_RATE_LIMIT", default=50)
TIELINE_AS4_KEY = env.str("TIELINE_AS4_KEY", default="")
TIELINE_AS4_PASSPHRASE = env.str("TIELINE_AS4_PASSPHRASE", default="")
TIELINE_AS4_PYTHON = env.str("TIELINE_AS4_PYTHON", default="") or f"{sys.prefix}/as4/bin/python"
TIELINE_ORGANISATION_MODEL = "organisations.Organisation"
TIELINE_DEMO_JOBS_FIRST = "settlement.invoicing."
TIELINE_LAYERS = ("portal", "participants", "auctions", "trading", "settlement", "interchange")

# Commands that serve nobody need no lasting key. Those that do refuse to start without one.
SECRET_KEY = env.str("TIELINE_SECRET_KEY", default="") or secrets.token_urlsafe(50)
TIELINE_HAS_SECRET = bool(env.str("TIELINE_SECRET_KEY", default=""))
SECRET_KEY_FALLBACKS = env.str("TIELINE_OTHER_SECRET_KEYS", default="").split()
DEBUG = False

_address = urlsplit(TIELINE_URL)
ALLOWED_HOSTS = [_address.hostname or "", "127.0.0.1", "localhost"]
CSRF_TRUSTED_ORIGINS = [f"{_address.scheme}://{_address.netloc}"]
CSRF_FAILURE_VIEW = "portal.web.errors.csrf_failure"
if _address.scheme == "https":
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = LANGUAGE_COOKIE_SECURE = True
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SESSION_COOKIE_NAME, CSRF_COOKIE_NAME = "__Host-sessionid", "__Host-csrftoken"
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = SECURE_SSL_REDIRECT = True
    SECURE_SSL_HOST = _address.netloc
    SECURE_REDIRECT_EXEMPT = [r"^(healthz|readyz|metrics)$"]  # asked of each node directly
CSRF_COOKIE_HTTPONLY = True
PASSWORD_RESET_TIMEOUT = 3600
SESSION_COOKIE_AGE = 12 * 3600
SESSION_ENGINE = "participants.access.sessions"

TIELINE_REQUIRE_MFA = not TIELINE_DEMO
# `serve` speaks no TLS, so an https address means a proxy, by default on the same machine.
_proxies = ["127.0.0.1", "::1"] if _address.scheme == "https" else []
TIELINE_PROXIES = _networks("TIELINE_PROXIES", _proxies)
TIELINE_ALLOWED_TARGETS = _networks("TIELINE_ALLOWED_TARGETS", [])
TIELINE_CERTIFICATE_SECRET = env.str("TIELINE_CERTIFICATE_SECRET", default="")
if TIELINE_CERTIFICATE_SECRET and (len(TIELINE_CERTIFICATE_SECRET) < 32 or not TIELINE_PROXIES):
    raise ImproperlyConfigured(
        "TIELINE_CERTIFICATE_SECRET needs at least 32 characters, and a proxy in TIELINE_PROXIES."
    )
TIELINE_REVOCATION_LISTS = env.str("TIELINE_REVOCATION_LISTS", default="")
TIELINE_METRICS_TOKEN = env.str("TIELINE_METRICS_TOKEN", default="")
if 0 < len(TIELINE_METRICS_TOKEN) < 32:
    raise ImproperlyConfigured("TIELINE_METRICS_TOKEN needs at least 32 characters.")

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": [SELF],
        "img-src": [SELF, "data:"],
        "object-src": [NONE],
        "base-uri": [NONE],
        "form-action": [SELF],
        "frame-ancestors": [NONE],
    }
}

INSTALLED_APPS = [
    "portal.web",
    "portal.languages",
    "portal.api",
    "portal.jobs",
    "portal.health",
    "portal.markets",
    "portal.rates",
    "portal.audit",
    "portal.keys",
    "portal.documents",
    "portal.notices",
    "portal.messages",
    "portal.demo",
    "participants.organisations",
    "participants.access",
    "participants.registration",
    "participants.agreements",
    "participants.ceremp",
    "participants.changes",
    "participants.terms",
    "participants.support",
    "participants.help",
    "participants.mailing",
    "participants.ledger",
    "participants.collateral",
    "participants.guarantees",
    "participants.standing",
    "auctions.network",
    "auctions.points",
    "auctions.validation",
    "auctions.limits",
    "auctions.lifecycle",
    "auctions.bidding",
    "auctions.results",
    "auctions.downtime",
    "auctions.calendar",
    "auctions.default_bids",
    "auctions.rights",
    "auctions.contracts",
    "auctions.gas",
    "auctions.gas_bids",
    "auctions.proofs",
    "auctions.comfort",
    "auctions.storage",
    "auctions.competing",
    "auctions.incremental",
    "auctions.route_products",
    "auctions.curtailment",
    "auctions.analysis",
    "auctions.cover",
    "trading.secondary",
    "trading.congestion",
    "trading.linepack",
    "trading.conversion",
    "trading.fcfs",
    "trading.orderbook",
    "trading.balancing",
    "settlement.confirmations",
    "settlement.invoicing",
    "settlement.income",
    "settlement.payments",
    "settlement.banking",
    "settlement.dunning",
    "settlement.disputes",
    "interchange.exchange",
    "interchange.entsoe",
    "interchange.edigas",
    "interchange.native",
    "interchange.remit",
    "interchange.jao",
    "interchange.outbound",
    "interchange.webhooks",
    "interchange.soap",
    "interchange.as4",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.postgres",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "django_filters",
    "django_htmx",
    "django_q",
    "django_tables2",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "knox",
    "pgtrigger",
    "rest_framework",
]
MIDDLEWARE = [
    "portal.health.middleware.ObserverMiddleware",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "portal.languages.middleware.LanguageMiddleware",
    "portal.web.middleware.RequestLimitsMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "participants.access.middleware.ActorMiddleware",
]
ROOT_URLCONF = "portal.urls"
WSGI_APPLICATION = "portal.wsgi.application"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [TEMPLATES_DIR],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "portal.web.shell.context",
                "participants.access.context.sign_in",
            ],
            "builtins": ["django.templatetags.i18n", "portal.web.templatetags.tieline"],
        },
    }
]
FORM_RENDERER = "portal.web.forms.Renderer"
STATIC_URL = "/static/"
STATICFILES_DIRS = [STATIC_DIR]
WHITENOISE_USE_FINDERS = True

_database: dict[str, Any] = env.db_url("DATABASE_URL", default="postgresql:///tieline")
_options = _database.setdefault("OPTIONS", {})
# A frozen process loses its transaction, and with it the locks that others wait for.
_options["options"] = f"{_options.get('options', '')} -c idle_in_transaction_session_timeout=30s"
_options["prepare_threshold"] = 0  # for portal.prepared alone: other queries bind on the client
if env.bool("TIELINE_WEB", default=False):  # a pool must not cross a fork: web workers only
    _options["pool"] = {"min_size": 1, "max_size": TIELINE_THREADS + 1}  # and uptime's
DATABASES = {"default": {**_database, "CONN_HEALTH_CHECKS": True}}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
CACHES = {
    # Sign-in limits must hold across processes, and must not be pushed out by other attempts.
    "default": {
        "BACKEND": "django.core.cache.backends.db.DatabaseCache",
        "LOCATION": "cache",
        "OPTIONS": {"MAX_ENTRIES": 100_000},
    },
    "local": {"BACKEND": "django.core.cache.backends.locmem.LocMemCache"},
}
Q_CLUSTER = {
    "name": "tieline",
    "orm": "default",
    "broker_class": "portal.jobs.broker.Broker",
    "cache": "local",
    "workers": env.int("TIELINE_QUEUE_WORKERS", default=2),
    "timeout": 80,
    "retry": 90,
    "queue_limit": 2,
    "save_limit": -1,
    "scheduler": False,
    "log_level": "WARNING",
}

AUTH_USER_MODEL = "organisations.User"
AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {
        "NAME": "django.contrib.auth.password_validation.MinimumLengthValidator",
        "OPTIONS": {"min_length": 12},
    },
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "participants.access.passwords.ContextValidator"},
]
LOGIN_URL = "account_login"
LOGIN_REDIRECT_URL = "home"
ACCOUNT_ADAPTER = "participants.access.accounts.AccountAdapter"
ACCOUNT_USER_MODEL_USERNAME_FIELD = None
ACCOUNT_LOGIN_METHODS = {"email"}
ACCOUNT_SIGNUP_FIELDS = ["email*", "password1*", "password2*"]
ACCOUNT_EMAIL_VERIFICATION = "mandatory"
ACCOUNT_LOGIN_ON_EMAIL_CONFIRMATION = True
ACCOUNT_CHANGE_EMAIL = True
ACCOUNT_SESSION_REMEMBER = True
ACCOUNT_EMAIL_SUBJECT_PREFIX = "[Tieline] "
ACCOUNT_EMAIL_NOTIFICATIONS = True
ACCOUNT_REAUTHENTICATION_REQUIRED = True
ACCOUNT_RATE_LIMITS = {"login_failed": "10/m/ip,5/5m/key"}
MFA_ADAPTER = "participants.access.factors.FactorAdapter"
MFA_SUPPORTED_TYPES = ["totp", "webauthn", "recovery_codes"]
MFA_PASSKEY_LOGIN_ENABLED = True
MFA_RECOVERY_CODES_SHOW_ONCE = True
MFA_TOTP_ISSUER = "Tieline"
MFA_TOTP_TOLERANCE = 1
# Or nobody with a second factor could change address. Nobody signs in with an unverified one.
MFA_ALLOW_UNVERIFIED_EMAIL = True
MFA_FORMS = {
    "authenticate_webauthn": "participants.access.passkeys.SecondStepForm",
    "login_webauthn": "participants.access.passkeys.SignInForm",
}

if TIELINE_DEMO:
    EMAIL_BACKEND = "portal.demo.mailbox.MailboxBackend"
else:
    vars().update(env.email_url("TIELINE_EMAIL_URL", default="smtp://localhost"))
EMAIL_TIMEOUT = 15
DEFAULT_FROM_EMAIL = env.str("TIELINE_EMAIL_FROM", default=f"tieline@{_address.hostname}")

MAX_UPLOAD_BYTES = 5 * 1024 * 1024
DATA_UPLOAD_MAX_MEMORY_SIZE = MAX_UPLOAD_BYTES + 64 * 1024  # a full file and its envelope
FILE_UPLOAD_MAX_MEMORY_SIZE = DATA_UPLOAD_MAX_MEMORY_SIZE

KNOX_TOKEN_MODEL = "access.ApiToken"
MIGRATION_MODULES = {"knox": None}  # they would create the table of the model that we replace
REST_KNOX = {"AUTH_HEADER_PREFIX": "Bearer", "TOKEN_MODEL": KNOX_TOKEN_MODEL}
REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "participants.access.authentication.BearerAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PARSER_CLASSES": ["portal.api.parsers.ExactJSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "portal.api.paging.Pagination",
    "DEFAULT_SCHEMA_CLASS": "portal.api.schema.Schema",
    "EXCEPTION_HANDLER": "portal.api.problems.handle",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Tieline API",
    "DESCRIPTION": (
        "Send `Authorization: Bearer TOKEN`. Decimals travel as strings and instants as ISO 8601 "
        "with an offset. Errors are RFC 9457 problem documents. Writes honour `Idempotency-Key`."
    ),
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_AUTHENTICATION": [],
    "COMPONENT_SPLIT_REQUEST": True,
    "POSTPROCESSING_HOOKS": [],
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"deepLinking": True, "docExpansion": "none", "validatorUrl": None},
}

COUNTRIES_OVERRIDE = {"XK": "Kosovo"}
LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English"), ("hu", "Magyar")]
LOCALE_PATHS = [Path(__file__).parent / "languages" / "locale"]
FORMAT_MODULE_PATH = "portal.languages.formats"
LANGUAGE_COOKIE_AGE = 365 * 24 * 3600
LANGUAGE_COOKIE_HTTPONLY = True
LANGUAGE_COOKIE_SAMESITE = "Lax"
TIME_ZONE = env.str("TIELINE_TIME_ZONE", default="Europe/Luxembourg")
USE_TZ = True

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"json": {"()": "portal.runtime.logs.JsonFormatter"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "json"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "WARNING"},  # its own would mail whole requests
        "django.request": {"level": "ERROR"},
        "portal.requests": {
            "level": "INFO" if env.bool("TIELINE_LOG_REQUESTS", True) else "WARNING"
        },
    },
}
