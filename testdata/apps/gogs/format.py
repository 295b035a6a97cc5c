"""The row is passwd, salt: 50 bytes of PBKDF2-SHA256 at 10,000 rounds, in hex. The salt is ten letters and digits."""
import hashlib, secrets, string


def derive(password, salt):
    return hashlib.pbkdf2_hmac("sha256", password.encode(), salt.encode(), 10_000, 50).hex()


def matches(row, password):
    return row[0] == derive(password, row[1])


def make(password):
    salt = "".join(secrets.choice(string.ascii_letters + string.digits) for _ in range(10))
    return {"hash": derive(password, salt), "salt": salt}
