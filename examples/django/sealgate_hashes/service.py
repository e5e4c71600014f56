"""A client for sealgate's hash service."""

import json
import socket
from http.client import HTTPConnection, HTTPException
from typing import Any

from django.conf import settings
from django.views.decorators.debug import sensitive_variables

TIMEOUT_SECONDS = 30


class HashServiceError(Exception):
    """The service gave no verdict. This must never be shown as a wrong password."""


class UnixConnection(HTTPConnection):
    def __init__(self, path: str) -> None:
        super().__init__("localhost")
        self.path = path

    def connect(self) -> None:
        self.sock = socket.socket(socket.AF_UNIX)
        self.sock.settimeout(TIMEOUT_SECONDS)
        self.sock.connect(self.path)


@sensitive_variables()  # Keeps the password out of error reports.
def call(path: str, **members: str) -> dict[str, Any]:
    # Not urllib, which would send the password to a proxy that the environment names.
    address = settings.HASH_SERVICE
    if address.startswith("unix:"):
        connection: HTTPConnection = UnixConnection(address.removeprefix("unix:"))
    else:
        connection = HTTPConnection(address, timeout=TIMEOUT_SECONDS)
    try:
        connection.request("POST", path, json.dumps(members).encode(), {"Content-Type": "application/json"})
        response = connection.getresponse()
        answer: dict[str, Any] = json.load(response)
    except (OSError, HTTPException, ValueError) as error:
        raise HashServiceError(f"no answer from the hash service at {address}: {error}") from error
    finally:
        connection.close()
    if response.status != 200:
        raise HashServiceError("{code}: {detail}".format_map(answer["errors"][0]))
    return answer
