"""The row is hashedpassword, salt, both hex. NAME$ROUNDS$HEX is PBKDF2-SHA256; bare hex is the older PBKDF2-SHA1 with 1000 rounds."""
import hashlib, secrets


def matches(row, password):
    parts = row[0].split("$")
    if len(parts) == 2:
        return False
    kind, rounds, stored = ("sha256", int(parts[1]), parts[2]) if len(parts) > 2 else ("sha1", 1000, parts[0])
    return bytes.fromhex(stored) == hashlib.pbkdf2_hmac(kind, password.encode(), bytes.fromhex(row[1]), rounds, 24)


def make(password):
    salt = secrets.token_bytes(24)
    return {"hash": "PBKDF2WithHmacSHA256$200000$" + hashlib.pbkdf2_hmac("sha256", password.encode(), salt, 200000, 24).hex(), "salt": salt.hex()}
