"""Logs in through sealgate. Needs `pip install "cryptography>=51"`.

printf %s "$PASSWORD" | python login.py BASE_URL USERNAME [PIN]
"""

import json
import os
import sys
from base64 import b64decode, b64encode
from hashlib import sha256
from typing import Any
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import Request, urlopen

from cryptography.hazmat.primitives import hpke
from cryptography.hazmat.primitives.asymmetric.mlkem import MLKEM768PublicKey
from cryptography.hazmat.primitives.asymmetric.padding import MGF1, OAEP
from cryptography.hazmat.primitives.asymmetric.rsa import RSAPublicKey
from cryptography.hazmat.primitives.asymmetric.x25519 import X25519PublicKey
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.hashes import SHA1, SHA256
from cryptography.hazmat.primitives.serialization import load_der_public_key

HASHES = {"RSAES_OAEP_SHA_256": SHA256(), "RSAES_OAEP_SHA_1": SHA1()}
SEAL_AGAIN = {"E2EE_NONCE_INVALID", "E2EE_DECRYPTION_FAILED"}


def seal(answer: dict[str, Any], password: str, place: str, pin: str | None = None) -> str:
    """Returns the envelope for an answer of the challenge route.

    `place` says where it may be opened, as in "POST /login password". `pin` is base64 of the SHA-256 of the only
    public key to accept.
    """
    challenge = answer["e2eEncryptionInformation"]
    spki = b64decode(challenge["publicKey"])
    if pin and base64(sha256(spki).digest()) != pin:
        raise ValueError("The challenge's key does not match the pin.")
    rsa_key = load_der_public_key(spki)
    if not isinstance(rsa_key, RSAPublicKey):
        raise TypeError("The challenge's key is not an RSA key.")
    digest = HASHES[challenge["algorithm"]]
    aes_key, iv = AESGCM.generate_key(256), os.urandom(12)

    plaintext = password.encode()
    padded = plaintext + b"\xff" * (-len(plaintext) % 64)

    wrapped_key = rsa_key.encrypt(aes_key, OAEP(MGF1(digest), digest, label=None))
    envelope = {
        "password": base64(AESGCM(aes_key).encrypt(iv, padded, challenge["nonce"].encode())),
        "key": base64(wrapped_key),
        "iv": base64(iv),
        "nonce": challenge["nonce"],
    }
    if one_time_key := answer.get("oneTimeKey"):
        info = f"sealgate one-time key\n{challenge['nonce']}\n{place}".encode()
        sealed_key = seal_for_one_time_key(one_time_key, wrapped_key, info)
        envelope |= {"key": base64(sealed_key), "kem": one_time_key["kem"], "for": place}
    return json.dumps(envelope)


def seal_for_one_time_key(one_time_key: dict[str, str], plaintext: bytes, info: bytes) -> bytes:
    """Returns HPKE's `enc`, followed by its ciphertext."""
    raw = b64decode(one_time_key["publicKey"])
    if one_time_key["kem"] == "X25519":
        suite = hpke.Suite(hpke.KEM.X25519, hpke.KDF.HKDF_SHA256, hpke.AEAD.AES_256_GCM)
        return suite.encrypt(plaintext, X25519PublicKey.from_public_bytes(raw), info)
    # An X-Wing key is an ML-KEM-768 key, followed by the 32 bytes of an X25519 key.
    halves = MLKEM768PublicKey.from_public_bytes(raw[:-32]), X25519PublicKey.from_public_bytes(raw[-32:])
    suite = hpke.Suite(hpke.KEM.MLKEM768_X25519, hpke.KDF.HKDF_SHA256, hpke.AEAD.AES_256_GCM)
    return suite.encrypt(plaintext, hpke.MLKEM768X25519PublicKey(*halves), info)


def login(base_url: str, username: str, password: str, pin: str | None = None) -> tuple[int, str]:
    """Returns the answer's status and body."""
    url = f"{base_url}/login"

    def attempt() -> tuple[int, str]:
        status, body = fetch(Request(f"{base_url}/_sealgate/challenge?kem=MLKEM768-X25519,X25519"))
        if status != 200:
            return status, body
        envelope = seal(json.loads(body), password, f"POST {urlsplit(url).path} password", pin)
        body = json.dumps({"username": username, "password": envelope})
        return fetch(Request(url, body.encode(), {"Content-Type": "application/json"}))

    status, body = attempt()
    try:
        code = json.loads(body)["errors"][0]["code"]
    except (ValueError, LookupError, TypeError):
        return status, body
    # The challenge in a refusal has no one-time key, so the second attempt fetches its own.
    return attempt() if code in SEAL_AGAIN else (status, body)


def fetch(request: Request) -> tuple[int, str]:
    try:
        with urlopen(request, timeout=60) as response:
            return response.status, response.read().decode()
    except HTTPError as error:
        return error.code, error.read().decode()


def base64(data: bytes) -> str:
    return b64encode(data).decode()


if __name__ == "__main__":
    if len(sys.argv) not in (3, 4):
        sys.exit("Usage: python login.py BASE_URL USERNAME [PIN]")
    status, body = login(sys.argv[1], sys.argv[2], sys.stdin.readline().rstrip("\r\n"), *sys.argv[3:])
    print(status, body)
    sys.exit(0 if 200 <= status < 300 else 1)
