import environ

env = environ.Env()
SECRET_KEY = env.str("TIELINE_SECRET_KEY", default="unset")
ALLOWED_HOSTS = ["127.0.0.1"]
DATABASES = {"default": env.db_url("DATABASE_URL")}
if env.bool("TIELINE_WEB", default=False):
    DATABASES["default"]["OPTIONS"] = {"pool": {"min_size": 1}}
CACHES = {
    "default": {"BACKEND": "django.core.cache.backends.db.DatabaseCache", "LOCATION": "cache"},
}
INSTALLED_APPS = ["django_q", "tests.portal.runtime.standin"]
ROOT_URLCONF = "tests.portal.runtime.standin.urls"
Q_CLUSTER = {"orm": "default", "workers": 1, "timeout": 30, "retry": 60}
