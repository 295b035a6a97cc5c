"""The row is hash, salt: 512 bytes of PBKDF2-SHA256 at 25,000 rounds, in hex. The salt is used as text."""
import hashlib, secrets


def derive(password, salt):
    return hashlib.pbkdf2_hmac("sha256", password.encode(), salt.encode(), 25_000, 512)


def matches(row, password):
    return bytes.fromhex(row[0]) == derive(password, row[1])


def make(password):
    salt = secrets.token_hex(32)
    return {"hash": derive(password, salt).hex(), "salt": salt}
