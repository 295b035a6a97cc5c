"""The row is Password, PasswordSalt, PasswordFormatId. Format 1 is SHA-512 of the password and then the salt's text, in upper-case hex."""
import base64, hashlib, secrets


def digest(password, salt):
    return hashlib.sha512((password + salt).encode()).hexdigest().upper()


def matches(row, password):
    return row[2] == "1" and row[0] == digest(password, row[1])


def make(password):
    salt = base64.b64encode(secrets.token_bytes(5)).decode()
    return {"hash": digest(password, salt), "salt": salt}
