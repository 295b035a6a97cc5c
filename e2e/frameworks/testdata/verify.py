"""Werkzeug's and Django's password checks."""
import json
import sys

trials = json.load(sys.stdin)
if trials[0]["library"] == "werkzeug":
    from werkzeug.security import check_password_hash

    matches = [check_password_hash(trial["hash"], trial["password"]) for trial in trials]
else:
    from django.conf import global_settings, settings
    from django.contrib.auth.hashers import check_password

    hashers = [*global_settings.PASSWORD_HASHERS, "django.contrib.auth.hashers.BCryptPasswordHasher"]
    settings.configure(PASSWORD_HASHERS=hashers)
    matches = [check_password(trial["password"], trial["hash"]) for trial in trials]
json.dump(matches, sys.stdout)
