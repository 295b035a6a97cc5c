"""salt:key, both in hex. scrypt takes the salt's hex text, and the password in NFKC."""
import hashlib, secrets, unicodedata


def derive(password, salt):
    secret = unicodedata.normalize("NFKC", password).encode()
    return hashlib.scrypt(secret, salt=salt.encode(), n=16384, r=16, p=1, dklen=64, maxmem=2**27)


def matches(row, password):
    salt, key = row[0].split(":")
    return bytes.fromhex(key) == derive(password, salt)


def make(password):
    salt = secrets.token_hex(16)
    return {"hash": salt + ":" + derive(password, salt).hex()}
