"""How sealgate's values stand in Django's password column."""

import hashlib

# Django picks a hasher by the text before the first `$`, so each value needs a name in front.
ALGORITHM = "sealgate"

WIDTH = len(ALGORITHM) + 512


def to_column(value: str) -> str:
    if value.startswith("$sealgate$"):
        return ALGORITHM + value
    # What `sealgate hash unwrap` leaves of a new hash, which Django's Argon2 hasher reads.
    return "argon2" + value if value.startswith("$argon2") else value


def from_column(encoded: str) -> str:
    return encoded.removeprefix(ALGORITHM)


def fingerprint(encoded: str) -> str:
    """Shows whether a row changed between export and import, without a second copy of its hash in the file."""
    return hashlib.sha256(encoded.encode()).hexdigest()
