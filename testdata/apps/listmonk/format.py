"""bcrypt as pgcrypto's crypt() checks it, which knows $2a$ but neither $2b$ nor $2y$."""
import bcrypt


def matches(row, password):
    return row[0].startswith("$2a$") and bcrypt.checkpw(password.encode(), row[0].encode())


def make(password):
    return {"hash": bcrypt.hashpw(password.encode(), bcrypt.gensalt(6, b"2a")).decode()}
