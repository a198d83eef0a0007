"""Django's settings. What a lab can change comes from the environment: see docs/operations.md."""

import os
from datetime import timedelta
from pathlib import Path

from clonetools import __version__, configuration, home
from labkit.environment import number
from sequences.readers import Limits

_PACKAGE = Path(__file__).parent
_URL = configuration.public_url()

SOFTWARE_VERSION = __version__
DATA_FOLDER = home.folder("database") if configuration.uses_embedded_database() else None
MIN_FREE_BYTES = number("CLONETOOLS_MIN_FREE_BYTES", 200 * 2**20, least=0)
MAX_QUEUED = number("CLONETOOLS_MAX_QUEUED", 200)
MAX_UPLOAD_BYTES = number("CLONETOOLS_MAX_UPLOAD_BYTES", 2**30)
Limits.from_environment()  # A bad limit should stop the start, and not the first import.

DEBUG = configuration.debug()
SECRET_KEY = configuration.secret_key()
DATABASES = {"default": configuration.database()}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
ROOT_URLCONF = "clonetools.urls"
TIME_ZONE = configuration.time_zone()
USE_I18N = False
FORMAT_MODULE_PATH = "clonetools.dates"

# Lowest first. Each has `permissions.py`, `admin/pages.py` and `api/urls.py`.
LAB_APPS = ["labkit", "sequences", "selection", "clonetools.contrib.probe_design", "clonetools.contrib.fingerprints"]
INSTALLED_APPS = [
    "clonetools.apps.AdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.postgres",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "axes",
    "django_filters",
    "django_q",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "rest_framework",
    *LAB_APPS,
    "clonetools.apps.ServiceConfig",
]
MIDDLEWARE = [
    "clonetools.middleware.ProxyMiddleware",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "clonetools.middleware.RequestGuardMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "axes.middleware.AxesMiddleware",
    "clonetools.idempotency.middleware.IdempotencyMiddleware",
]
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        # A wheel carries the checkout's templates inside the package.
        "DIRS": [
            _PACKAGE.parent / "templates"
            if (_PACKAGE.parent / "manage.py").exists()
            else _PACKAGE / "packaged_templates"
        ],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ]
        },
    }
]

# Served from where they are installed, so there is nothing to collect.
STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True
os.environ.setdefault("MPLCONFIGDIR", str(home.folder("cache")))

ALLOWED_HOSTS = configuration.allowed_hosts()
CSRF_TRUSTED_ORIGINS = [f"{_URL.scheme}://{_URL.netloc}"] if _URL else []
HTTPS = bool(_URL and _URL.scheme == "https")
TRUSTED_PROXY = configuration.proxy() if _URL else None
SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = HTTPS
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = HTTPS
SECURE_HSTS_SECONDS = 365 * 24 * 3600 * HTTPS
SECURE_REDIRECT_EXEMPT = ["^healthz$"]
DATA_UPLOAD_MAX_MEMORY_SIZE = 2**24
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000
# A scan of every probe, with room for a reference probe and other files beside them.
DATA_UPLOAD_MAX_NUMBER_FILES = 2 * max(Limits.from_environment().probes, 1000)
FILE_UPLOAD_HANDLERS = [
    "django.core.files.uploadhandler.MemoryFileUploadHandler",
    "labkit.upload_handlers.SharedTemporaryFileUploadHandler",
]

LOGIN_URL = "admin:login"
LOGIN_REDIRECT_URL = "admin:index"
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
# Both together, so that nobody can lock a colleague out from another machine.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_LOCKOUT_CALLABLE = "clonetools.error_views.locked_out"
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_ENABLE_ADMIN = False

# Each kind of job: its model, and the function that performs it.
JOBS = {
    "sequences.Import": "sequences.tasks.imports.perform_import",
    "selection.Run": "selection.tasks.runs.perform_run",
    "selection.SizePlan": "selection.tasks.runs.perform_size_plan",
    "fingerprints.Analysis": "clonetools.contrib.fingerprints.tasks.analyses.perform_analysis",
    "fingerprints.SpotMap": "clonetools.contrib.fingerprints.tasks.spot_maps.perform_spot_map",
    "fingerprints.Study": "clonetools.contrib.fingerprints.tasks.studies.perform_study",
    "design.Design": "clonetools.contrib.probe_design.tasks.perform_design",
    "design.Score": "clonetools.contrib.probe_design.tasks.perform_score",
}
# A job's row has its own limits and attempts (labkit/jobs), so django-q2's must never act first.
Q_CLUSTER = {
    "name": "clonetools",
    "orm": "default",
    "broker_class": "labkit.jobs.broker.Broker",
    "workers": 1,
    "daemonize_workers": False,
    "timeout": 3 * 3600,
    "retry": 4 * 3600,
    "recycle": 10**9,
    "ack_failures": True,
    "save_limit": -1,
    "scheduler": False,
    "log_level": "WARNING",
}

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "clonetools.api.authentication.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["labkit.api.permissions.RolePermission"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "labkit.api.negotiation.LenientContentNegotiation",
    "DEFAULT_PAGINATION_CLASS": "labkit.api.pagination.Pagination",
    "DEFAULT_FILTER_BACKENDS": [
        "django_filters.rest_framework.DjangoFilterBackend",
        "rest_framework.filters.SearchFilter",
        "labkit.api.pagination.StableOrderingFilter",
    ],
    "DEFAULT_SCHEMA_CLASS": "labkit.api.schema.Schema",
    # The schema describes the routes.
    "DEFAULT_METADATA_CLASS": None,
    # A refusal may quote input that UTF-8 cannot encode.
    "UNICODE_JSON": False,
    "EXCEPTION_HANDLER": "clonetools.api.errors.handle",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "CloneTools",
    "DESCRIPTION": "Libraries, probe sets, experiments, and the runs that choose their control clones.",
    "VERSION": __version__,
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "COMPONENT_SPLIT_REQUEST": True,
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_PERMISSIONS": ["rest_framework.permissions.IsAuthenticated"],
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"deepLinking": True, "validatorUrl": None},
    "POSTPROCESSING_HOOKS": [
        "drf_spectacular.hooks.postprocess_schema_enums",
        "clonetools.idempotency.schema.add_keys",
    ],
    "ENUM_NAME_OVERRIDES": {
        "JobStatus": "labkit.models.Job.Status",
        "CollectionStatus": "sequences.models.Collection.Status",
        "PlateSize": [(96, 96), (384, 384)],
    },
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(message)s", "datefmt": "%Y-%m-%d %H:%M:%S"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "labkit": {"level": "INFO"},
        # Its warnings quote what was typed as a user name, which is often a password.
        "axes": {"level": "ERROR"},
        "django": {"handlers": [], "level": "ERROR"},
        "django.security.DisallowedHost": {"level": "CRITICAL"},
        "waitress.queue": {"level": "ERROR"},
    },
}
