"""Werkzeug's METHOD$SALT$HEX, where the method is scrypt:N:R:P or pbkdf2:DIGEST:ROUNDS, and the salt is used as it is."""
import hashlib, secrets, string


def digest(password, method, salt):
    kind, *settings = method.split(":")
    if kind == "scrypt":
        n, r, p = map(int, settings or (32768, 8, 1))
        return hashlib.scrypt(password.encode(), salt=salt.encode(), n=n, r=r, p=p, maxmem=132 * n * r * p).hex()
    if kind == "pbkdf2":
        name, rounds = settings
        return hashlib.pbkdf2_hmac(name, password.encode(), salt.encode(), int(rounds)).hex()


def matches(row, password):
    method, salt, stored = row[0].split("$", 2)
    return stored == digest(password, method, salt)


def make(password):
    salt = "".join(secrets.choice(string.ascii_letters + string.digits) for _ in range(16))
    return {"hash": f"scrypt:32768:8:1${salt}${digest(password, 'scrypt:32768:8:1', salt)}"}
