"""A stock Django site: its own migrations, login view and session middleware."""
import json
import sys

import django
from django.conf import settings

visit = json.load(sys.stdin)
settings.configure(
    SECRET_KEY="only for this test",
    ALLOWED_HOSTS=["testserver"],
    ROOT_URLCONF=__name__,
    USE_TZ=True,
    DATABASES={"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": visit["url"].removeprefix("sqlite:")}},
    INSTALLED_APPS=["django.contrib.auth", "django.contrib.contenttypes", "django.contrib.sessions"],
    MIDDLEWARE=[
        "django.contrib.sessions.middleware.SessionMiddleware",
        "django.contrib.auth.middleware.AuthenticationMiddleware",
    ],
    TEMPLATES=[{
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "OPTIONS": {"loaders": [("django.template.loaders.locmem.Loader", {"registration/login.html": ""})]},
    }],
)
django.setup()

from django.contrib.auth.models import User
from django.contrib.auth.views import LoginView
from django.core.management import call_command
from django.http import JsonResponse
from django.test import Client
from django.urls import path

urlpatterns = [
    path("login", LoginView.as_view()),
    path("me", lambda request: JsonResponse(request.user.is_authenticated, safe=False)),
]

username = visit["email"].partition("@")[0]
if visit["install"]:
    call_command("migrate", verbosity=0)
    User.objects.create_user(username, visit["email"], visit["passwords"][0])

browser = Client()
browser.cookies["sessionid"] = visit["session"]
outcome = {"signedIn": browser.get("/me").json(), "accepted": []}
for password in visit["passwords"]:
    response = Client().post("/login", {"username": username, "password": password})
    outcome["accepted"].append(response.status_code == 302)
    if response.status_code == 302:
        outcome["session"] = response.cookies["sessionid"].value
json.dump(outcome, sys.stdout)
