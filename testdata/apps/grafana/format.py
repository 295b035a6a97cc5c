"""The row is password, salt: 50 bytes of PBKDF2-SHA256 with 10000 rounds, in hex. The salt is ten letters and digits, used as it is."""
import hashlib, secrets, string


def digest(password, salt):
    return hashlib.pbkdf2_hmac("sha256", password.encode(), salt.encode(), 10000, 50).hex()


def matches(row, password):
    return row[0] == digest(password, row[1])


def make(password):
    salt = "".join(secrets.choice(string.ascii_letters + string.digits) for _ in range(10))
    return {"hash": digest(password, salt), "salt": salt}
