"""Logs in through sealgate. Needs `pip install cryptography`.

printf %s "$PASSWORD" | python login.py BASE_URL USERNAME [PIN]
"""

import json
import os
import sys
from base64 import b64decode, b64encode
from hashlib import sha256
from urllib.error import HTTPError
from urllib.request import Request, urlopen

from cryptography.hazmat.primitives.asymmetric.padding import MGF1, OAEP
from cryptography.hazmat.primitives.asymmetric.rsa import RSAPublicKey
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.hashes import SHA1, SHA256
from cryptography.hazmat.primitives.serialization import load_der_public_key

HASHES = {"RSAES_OAEP_SHA_256": SHA256(), "RSAES_OAEP_SHA_1": SHA1()}
SEAL_AGAIN = {"E2EE_NONCE_INVALID", "E2EE_DECRYPTION_FAILED"}


def seal(challenge: dict[str, str], password: str, pin: str | None = None) -> str:
    """Returns the envelope. `pin` is base64 of the SHA-256 of the only public key to accept."""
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

    return json.dumps(
        {
            "password": base64(AESGCM(aes_key).encrypt(iv, padded, challenge["nonce"].encode())),
            "key": base64(rsa_key.encrypt(aes_key, OAEP(MGF1(digest), digest, label=None))),
            "iv": base64(iv),
            "nonce": challenge["nonce"],
        }
    )


def login(base_url: str, username: str, password: str, pin: str | None = None) -> tuple[int, str]:
    """Returns the answer's status and body."""

    def send(challenge: dict[str, str]) -> tuple[int, str]:
        body = json.dumps({"username": username, "password": seal(challenge, password, pin)})
        return fetch(Request(f"{base_url}/login", body.encode(), {"Content-Type": "application/json"}))

    status, body = fetch(Request(f"{base_url}/_sealgate/challenge"))
    if status != 200:
        return status, body
    status, body = send(json.loads(body)["e2eEncryptionInformation"])
    try:
        refusal = json.loads(body)
        code, fresh = refusal["errors"][0]["code"], refusal["meta"]["e2eEncryptionInformation"]
    except (ValueError, LookupError, TypeError):
        return status, body
    return send(fresh) if code in SEAL_AGAIN else (status, body)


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
