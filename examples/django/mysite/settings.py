"""All that a site adds to have sealgate keep its hashes."""

import os

from . import stock
from .stock import *

INSTALLED_APPS = [*stock.INSTALLED_APPS, "sealgate_hashes"]
AUTHENTICATION_BACKENDS = ["sealgate_hashes.backends.RehashingBackend"]
PASSWORD_HASHERS = [
    "sealgate_hashes.hashers.SealgatePasswordHasher",
    # For rows that are still bare. Remove it once all are wrapped.
    "django.contrib.auth.hashers.PBKDF2PasswordHasher",
]

# The value of `hashes.listen`: a loopback address, or `unix:` and a path.
HASH_SERVICE = os.environ.get("HASH_SERVICE", "127.0.0.1:4282")
