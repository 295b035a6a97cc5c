"""The row is password, salt: bcrypt of the password followed by the salt, of which bcrypt reads the first 72 bytes. An empty salt is allowed."""
import secrets

import bcrypt


def matches(row, password):
    return bcrypt.checkpw((password + row[1]).encode()[:72], row[0].encode())


def make(password):
    salt = secrets.token_hex(32)
    return {"hash": bcrypt.hashpw((password + salt).encode()[:72], bcrypt.gensalt(10, b"2a")).decode(), "salt": salt}
