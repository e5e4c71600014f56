from contextvars import ContextVar
from typing import Any

from django.contrib.auth.hashers import BasePasswordHasher, mask_hash
from django.utils.encoding import force_str

from . import service
from .column import ALGORITHM, from_column, to_column

# Django asks a hasher whether to update before it verifies, but the service tells only afterwards.
# So `verify` leaves the old and the new value here, and RehashingBackend stores the new one.
pending_rehash: ContextVar[tuple[str, str] | None] = ContextVar("pending_rehash", default=None)


class SealgatePasswordHasher(BasePasswordHasher):
    """Has sealgate hash and verify. Django does not tell a hasher whose password it is, so there is no subject."""

    algorithm = ALGORITHM

    def encode(self, password: str | bytes, salt: str) -> str:
        return to_column(service.call("/v1/hash", password=force_str(password))["hash"])

    def verify(self, password: str | bytes, encoded: str) -> bool:
        answer = service.call("/v1/verify", password=force_str(password), hash=from_column(encoded))
        if "rehash" in answer:
            pending_rehash.set((encoded, to_column(answer["rehash"])))
        return answer["valid"] is True

    def safe_summary(self, encoded: str) -> dict[Any, Any]:
        return {"algorithm": self.algorithm, "hash": mask_hash(from_column(encoded)[:40], show=13)}
