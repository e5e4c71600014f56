from typing import Any

from asgiref.sync import sync_to_async
from django.contrib.auth.backends import ModelBackend
from django.contrib.auth.base_user import AbstractBaseUser
from django.contrib.auth.models import User
from django.http import HttpRequest
from django.views.decorators.debug import sensitive_variables

from .hashers import pending_rehash


class RehashingBackend(ModelBackend):
    """Django's own backend, which also stores the `rehash` that a login brings."""

    @sensitive_variables()
    def authenticate(self, request: HttpRequest | None, *args: Any, **credentials: Any) -> AbstractBaseUser | None:
        pending_rehash.set(None)
        user = super().authenticate(request, *args, **credentials)
        if user is not None and (pending := pending_rehash.get()):
            old, new = pending
            # Only over the value that was verified, so that a password changed meanwhile stays.
            if User.objects.filter(pk=user.pk, password=old).update(password=new):
                user.password = new
        return user

    @sensitive_variables()
    async def aauthenticate(
        self, request: HttpRequest | None, *args: Any, **credentials: Any
    ) -> AbstractBaseUser | None:
        return await sync_to_async(self.authenticate)(request, *args, **credentials)
