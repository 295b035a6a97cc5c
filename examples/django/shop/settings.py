"""A stock Django site, for development only. RELATCH_URL is all that it knows of Relatch."""
import os
from pathlib import Path

RELATCH_URL = os.environ.get("RELATCH_URL", "http://localhost:8080")

HERE = Path(__file__).resolve().parent
DEBUG = True
SECRET_KEY = "only for this example"
USE_TZ = True
ROOT_URLCONF = "shop.urls"
LOGIN_REDIRECT_URL = LOGOUT_REDIRECT_URL = "/"
DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": HERE.parent / "db.sqlite3"}}
INSTALLED_APPS = ["django.contrib.auth", "django.contrib.contenttypes", "django.contrib.sessions"]
MIDDLEWARE = [
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
]
TEMPLATES = [{
    "BACKEND": "django.template.backends.django.DjangoTemplates",
    "DIRS": [HERE / "templates"],
    "OPTIONS": {"context_processors": [
        "django.template.context_processors.request",
        "django.contrib.auth.context_processors.auth",
    ]},
}]
