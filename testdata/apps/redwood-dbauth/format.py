"""The row is hashedPassword, salt: scrypt in hex followed by |N|r|p, with the salt used as text. Without those, the old one-round PBKDF2."""
import hashlib, secrets, unicodedata


def encode(password, salt, n, r, p):
    key = hashlib.scrypt(unicodedata.normalize("NFC", password).encode(), salt=salt.encode(), n=n, r=r, p=p, dklen=32, maxmem=32 << 20)
    return f"{key.hex()}|{n}|{r}|{p}"


def matches(row, password):
    if len(costs := row[0].split("|")[1:]) == 3:
        return row[0] == encode(password, row[1], *map(int, costs))
    return row[0] == hashlib.pbkdf2_hmac("sha1", password.encode(), row[1].encode(), 1, 32).hex()


def make(password):
    salt = secrets.token_hex(32)
    return {"hash": encode(password, salt, 16384, 8, 1), "salt": salt}
