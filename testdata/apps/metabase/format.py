"""The row is password, password_salt: bcrypt of the salt, a UUID, followed by the password. jBCrypt reads only $2a$."""
import uuid

import bcrypt


def matches(row, password):
    return row[0].startswith("$2a$") and bcrypt.checkpw((row[1] + password).encode()[:72], row[0].encode())


def make(password):
    salt = str(uuid.uuid4())
    return {"hash": bcrypt.hashpw((salt + password).encode()[:72], bcrypt.gensalt(10, b"2a")).decode(), "salt": salt}
