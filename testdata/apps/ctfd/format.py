"""Passlib's bcrypt_sha256: bcrypt over the base64 of the password's HMAC-SHA256, keyed with the salt (version 2), or of its SHA-256 (version 1)."""
import base64, hashlib, hmac, re

import bcrypt


def checksum(password, keyed, kind, cost, salt):
    inner = hmac.digest(salt.encode(), password.encode(), "sha256") if keyed else hashlib.sha256(password.encode()).digest()
    return bcrypt.hashpw(base64.b64encode(inner), f"${kind}${int(cost):02}${salt}".encode()).decode()[-31:]


def matches(row, password):
    found = re.fullmatch(r"\$bcrypt-sha256\$(?:v=2,t=(2b),r=|(2[ab]),)(\d\d?)\$(.{22})\$(.{31})", row[0])
    return bool(found) and found[5] == checksum(password, bool(found[1]), found[1] or found[2], found[3], found[4])


def make(password):
    salt = bcrypt.gensalt(12).decode()[-22:]
    return {"hash": f"$bcrypt-sha256$v=2,t=2b,r=12${salt}${checksum(password, True, '2b', 12, salt)}"}
