"""Django's PBKDF2: algorithm$iterations$salt$base64 of the key. The salt is used as text."""
import base64, hashlib, secrets


def encode(digest, rounds, salt, password):
    key = hashlib.pbkdf2_hmac(digest, password.encode(), salt.encode(), rounds)
    return f"pbkdf2_{digest}${rounds}${salt}${base64.b64encode(key).decode()}"


def matches(row, password):
    name, rounds, salt, _ = row[0].split("$")
    digest = {"pbkdf2_sha256": "sha256", "pbkdf2_sha1": "sha1"}.get(name)
    return bool(digest and salt) and row[0] == encode(digest, int(rounds), salt, password)


def make(password):
    return {"hash": encode("sha256", 1_000_000, secrets.token_hex(11), password)}
