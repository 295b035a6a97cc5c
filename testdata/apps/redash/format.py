"""passlib's custom_app_context: it writes SHA-512 crypt ($6$rounds=...) and also reads SHA-256 crypt ($5$)."""
import secrets, warnings

with warnings.catch_warnings():
    warnings.simplefilter("ignore")
    import crypt


def matches(row, password):
    return row[0].startswith(("$5$", "$6$")) and crypt.crypt(password, row[0]) == row[0]


def make(password):
    return {"hash": crypt.crypt(password, "$6$rounds=656000$" + secrets.token_hex(8))}
