from django.apps import AppConfig, apps
from django.core.validators import MaxLengthValidator

from .column import WIDTH


class SealgateHashesConfig(AppConfig):
    name = "sealgate_hashes"

    def ready(self) -> None:
        # Forms validate a user against the model, which still says 128. Changing `max_length` instead
        # would have `makemigrations` write into Django's own package.
        field = apps.get_model("auth", "User")._meta.get_field("password")
        field.validators[:] = [MaxLengthValidator(WIDTH)]
