"""Django's Argon2 hasher: the word argon2, then the usual string. Its PBKDF2 form is accepted at sign-in too."""
import base64, hashlib

import argon2


def matches(row, password):
    kind, _, rest = row[0].partition("$")
    if kind == "pbkdf2_sha256":
        rounds, salt, digest = rest.split("$")
        return base64.b64decode(digest) == hashlib.pbkdf2_hmac("sha256", password.encode(), salt.encode(), int(rounds))
    try:
        return kind == "argon2" and argon2.PasswordHasher().verify("$" + rest, password)
    except argon2.exceptions.VerificationError:
        return False


def make(password):
    return {"hash": "argon2" + argon2.PasswordHasher(2, 102400, 8, 32, 22).hash(password)}
