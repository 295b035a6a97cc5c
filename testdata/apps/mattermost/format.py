"""$pbkdf2$f=SHA256,w=rounds,l=length$salt$key, in base64 without padding. Older bcrypt hashes are still accepted."""
import base64, hashlib, re, secrets

import bcrypt

text = lambda raw: base64.b64encode(raw).decode().rstrip("=")


def encode(password, salt, rounds, length):
    return f"$pbkdf2$f=SHA256,w={rounds},l={length}${text(salt)}${text(hashlib.pbkdf2_hmac('sha256', password.encode(), salt, rounds, length))}"


def matches(row, password):
    if not (found := re.match(r"\$pbkdf2\$f=SHA256,w=(\d+),l=(\d+)\$([^$]+)\$", row[0])):
        return bcrypt.checkpw(password.encode(), row[0].encode())
    return row[0] == encode(password, base64.b64decode(found[3] + "=="), int(found[1]), int(found[2]))


def make(password):
    return {"hash": encode(password, secrets.token_bytes(16), 600_000, 32)}
