"""The row is secret_data, credential_data: JSON with the key and salt in base64, and JSON naming the algorithm and its costs."""
import base64, hashlib, json, secrets

from argon2.low_level import Type, hash_secret_raw

PBKDF2 = {"pbkdf2": "sha1", "pbkdf2-sha256": "sha256", "pbkdf2-sha512": "sha512"}


def matches(row, password):
    try:
        secret, how = map(json.loads, row)
        key, salt = base64.b64decode(secret["value"]), base64.b64decode(secret["salt"])
        if how["algorithm"] != "argon2":
            return key == hashlib.pbkdf2_hmac(PBKDF2[how["algorithm"]], password.encode(), salt, how["hashIterations"], len(key))
        more = {name: values[0] for name, values in how["additionalParameters"].items()}
        return key == hash_secret_raw(password.encode(), salt, how["hashIterations"], int(more["memory"]), int(more["parallelism"]),
                                      int(more["hashLength"]), Type[more["type"].upper()])
    except (KeyError, TypeError):
        return False


def make(password):
    salt = secrets.token_bytes(16)
    key = hash_secret_raw(password.encode(), salt, 5, 7168, 1, 32, Type.ID)
    secret = {"value": base64.b64encode(key).decode(), "salt": base64.b64encode(salt).decode(), "additionalParameters": {}}
    return {"hash": json.dumps(secret, separators=(",", ":"))}
