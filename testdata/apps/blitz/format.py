"""The secure-password package: libsodium's Argon2id string, filled with zero bytes to 128, in base64."""
import base64

import argon2


def matches(row, password):
    raw = base64.b64decode(row[0])
    try:
        return len(raw) == 128 and argon2.PasswordHasher().verify(raw.rstrip(b"\0"), password)
    except (argon2.exceptions.VerificationError, argon2.exceptions.InvalidHash):
        return False


def make(password):
    text = argon2.PasswordHasher(time_cost=2, memory_cost=65536, parallelism=1, hash_len=32).hash(password)
    return {"hash": base64.b64encode(text.encode().ljust(128, b"\0")).decode()}
