"""Opens a stored value as docs/hashes.md specifies it, and verifies the hash inside with other libraries.

Usage: read_v1.py KEY_FILE VALUE SUBJECT < password
"""

import base64
import hashlib
import re
import sys
from pathlib import Path

from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from django.contrib.auth.hashers import BCryptSHA256PasswordHasher
from passlib.context import CryptContext


def sha256(data):
    return hashlib.sha256(data).digest()


key_file, value, subject = sys.argv[1:]
key, password = Path(key_file).read_bytes(), sys.stdin.read()
subject_digest = sha256(b"sealgate subject:" + subject.encode())

stored = base64.b64decode(value.removeprefix("$sealgate$v1$"), validate=True)
assert stored[0] == 1
assert stored[1:5] == subject_digest[:4]
assert stored[-4:] == sha256(stored[:-4])[:4]
ciphertext = stored[5:-4]
assert ciphertext[:8] == sha256(b"sealgate key:" + key)[:8]
bare = AESGCM(key).decrypt(ciphertext[8:20], ciphertext[20:], subject_digest).decode()

if bare.startswith("bcrypt_sha256$"):
    assert BCryptSHA256PasswordHasher().verify(password, bare)
else:
    # passlib names no parameters in PBKDF2 strings.
    bare = re.sub(r"i=(\d+),l=32", r"\1", bare)
    assert CryptContext(["argon2", "scrypt", "bcrypt", "pbkdf2_sha256"]).verify(password, bare)
print("verified")
