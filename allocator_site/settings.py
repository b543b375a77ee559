"""Django's and Celery's settings. docs/deployment.md lists the environment variables."""

from dataclasses import fields
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import dj_database_url
from django.core.exceptions import ImproperlyConfigured
from django.utils.functional import lazy

from allocation.intake import Limits
from allocation.packing.runtime.cores import available_cores
from allocator_site import environment as env

_PACKAGE = Path(__file__).resolve().parent
_ASSETS = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent  # wheel or checkout

# The product

_limits = {each.name: getattr(Limits, each.name) for each in fields(Limits)}
# Where the banner's limit is set, it holds for pictures too, unless theirs is set as well.
_limits["picture_megapixels"] = env.number("ALLOCATOR_MAX_MEGAPIXELS", Limits.picture_megapixels)
LIMITS = Limits(**{n: env.number(f"ALLOCATOR_MAX_{n.upper()}", v) for n, v in _limits.items()})
MAX_TIME_LIMIT = 30
SUBMISSIONS_PER_MINUTE = env.number("ALLOCATOR_MAX_SUBMISSIONS_PER_MINUTE", 600)
PASSWORD = env.text("ALLOCATOR_PASSWORD")
STALL_SECONDS = env.number("ALLOCATOR_STALL_SECONDS", 30)
TRUSTED_PROXIES = env.number("ALLOCATOR_TRUSTED_PROXIES", 0, least=0)
RETENTION_DAYS = env.number("ALLOCATOR_RETENTION_DAYS", 0, least=0)
WEB_PROCESSES = env.number("ALLOCATOR_WEB_PROCESSES", 2)
WORKER_CORES = env.number("ALLOCATOR_WORKER_CORES", available_cores())
WORKER_JOBS = env.number("ALLOCATOR_WORKER_JOBS", max(1, WORKER_CORES // 2))

# Django

INSTALLED_APPS = ["django.contrib.staticfiles", "allocation"]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "allocation.web.guards.middleware.private_responses",
    "allocation.web.guards.middleware.prefixed_cookies",
    "allocation.web.books.public_cache.PublicCache",
    "allocation.web.guards.middleware.Admission",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]
ROOT_URLCONF = "allocator_site.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_ASSETS / "templates"],
        "OPTIONS": {
            "libraries": {"figures": "allocation.web.figures"},
            "context_processors": [
                "django.template.context_processors.request",
                "allocation.web.guards.password.context",
            ],
        },
    }
]
WHITENOISE_STATIC_PREFIX = "/static/"
STATIC_URL = env.url_prefix() + WHITENOISE_STATIC_PREFIX
STATICFILES_DIRS = [_ASSETS / "static"]
WHITENOISE_USE_FINDERS = True
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
TIME_ZONE = "UTC"
# Read now, as Django gives the whole process its TIME_ZONE once these settings are loaded.
MACHINE_TIME_ZONE = datetime.now().astimezone().tzinfo or UTC
USE_I18N = False

# Security

SECRET_KEY = env.text("ALLOCATOR_SECRET_KEY") or lazy(env.stored_secret_key, str)()
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]"]
ALLOWED_HOSTS += env.text("ALLOCATOR_HOSTS").replace(",", " ").split()
COOKIE_PATH = CSRF_COOKIE_PATH = env.url_prefix() or "/"
CSRF_COOKIE_HTTPONLY = True
CSRF_FAILURE_VIEW = "allocation.web.errors.csrf_failure"
SECURE_REFERRER_POLICY = "same-origin"
if env.flag("ALLOCATOR_HTTPS"):
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = ["(^|/)health$"]  # under any prefix
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

# Database and files

_database: dict[str, Any] = {
    "ENGINE": "django.db.backends.sqlite3",
    "NAME": env.data_dir() / "db.sqlite3",
}
if _url := env.text("DATABASE_URL"):
    try:
        _database = dict(dj_database_url.parse(_url))
    except ValueError:
        raise ImproperlyConfigured(
            "DATABASE_URL must be like postgres://user:pw@host/db."
        ) from None
if "sqlite" in _database["ENGINE"]:
    # Without these, two processes that read and then write fail with "database is locked".
    _database["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 20,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA secure_delete=ON",
    }
elif "postgresql" in _database["ENGINE"]:
    _database["OPTIONS"] = {"connect_timeout": 5, **_database.get("OPTIONS", {})}
DATABASES = {"default": _database}

MEDIA_ROOT = env.data_dir() / "files"
FILE_UPLOAD_HANDLERS = ["allocation.web.guards.spool.OneSpool"]
DATA_UPLOAD_MAX_NUMBER_FILES = LIMITS.loose_files + 2  # a list and a background
DATA_UPLOAD_MAX_NUMBER_FIELDS = 10_000  # a page of a list, with its tiers
DATA_UPLOAD_MAX_MEMORY_SIZE = LIMITS.price_list_mb * 1024 * 1024  # what was typed into a table
FILE_UPLOAD_PERMISSIONS = 0o600
STORAGES: dict[str, dict[str, Any]] = {
    "default": {"BACKEND": "django.core.files.storage.FileSystemStorage"},
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
if _bucket := env.text("ALLOCATOR_S3_BUCKET"):
    STORAGES["default"] = {
        "BACKEND": "allocator_site.s3.Bucket",
        "OPTIONS": {
            "bucket_name": _bucket,
            "endpoint_url": env.text("ALLOCATOR_S3_ENDPOINT") or None,
        },
    }

# A worker that is silent for this long is presumed dead.
LEASE_SECONDS = env.number("ALLOCATOR_LEASE_SECONDS", 10, least=2)

# Celery. A message only wakes a worker, so a broker that is down is given up on at once.

CELERY_BROKER_URL = env.redis_url()
# Other applications may share the Redis, and a worker discards the tasks that it does not know.
CELERY_TASK_DEFAULT_QUEUE = "ad-allocator"
CELERY_BROKER_TRANSPORT_OPTIONS = {
    "global_keyprefix": "ad-allocator:",
    "max_retries": 0,
    "socket_timeout": 1,
    "socket_connect_timeout": 1,
}
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_TASK_PUBLISH_RETRY = False
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_SOFT_TIME_LIMIT = 300
CELERY_TASK_TIME_LIMIT = 330
# Take a message only when a child is idle, but not by counting unacknowledged messages: an
# acknowledgement lost with the broker would make a child count as busy for good.
CELERY_WORKER_DISABLE_PREFETCH = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 0
CELERY_WORKER_CANCEL_LONG_RUNNING_TASKS_ON_CONNECTION_LOSS = False
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_MAX_MEMORY_PER_CHILD = 600 * 1024  # kB; gives back what a huge job took

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "filters": {"discreet": {"()": "allocator_site.logs.RedactingFilter"}},
    "formatters": {"plain": {"format": "{asctime} {levelname} {name}: {message}", "style": "{"}},
    "handlers": {
        "console": {
            "class": "logging.StreamHandler",
            "formatter": "plain",
            "filters": ["discreet"],
        }
    },
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {"allocation": {"level": "INFO"}, "django.request": {"level": "ERROR"}},
}
