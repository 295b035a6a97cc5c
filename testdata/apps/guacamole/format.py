"""The row is password_hash, password_salt, both in upper-case hex: SHA-256 of the password followed by that hex of the salt, if there is one."""
import hashlib, secrets


def digest(password, salt):
    return hashlib.sha256((password + salt).encode()).hexdigest().upper()


def matches(row, password):
    return row[0] == digest(password, row[1])


def make(password):
    salt = secrets.token_hex(32).upper()
    return {"hash": digest(password, salt), "salt": salt}
