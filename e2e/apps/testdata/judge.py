"""Says which passwords an application would accept. It reads one JSON request and prints a list of booleans."""
import json
import runpy
import sys

import argon2
import bcrypt


def bcrypt_matches(row, password):
    return bcrypt.checkpw(password.encode(), row[0].encode())


def argon2_matches(row, password):
    try:
        return argon2.PasswordHasher().verify(row[0], password)
    except argon2.exceptions.VerifyMismatchError:
        return False


trial = json.load(sys.stdin)
usual = {"bcrypt": bcrypt_matches, "argon2": argon2_matches}
matches = usual.get(trial["format"]) or runpy.run_path(trial["script"])["matches"]
json.dump([any(matches(row, password) for row in trial["rows"]) for password in trial["passwords"]], sys.stdout)
