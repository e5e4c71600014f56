"""Widens `auth_user.password` from 128 characters. `AlterField` cannot reach another app's model."""

import copy

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor


def widen(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    user = apps.get_model("auth", "User")
    narrow = user._meta.get_field("password")
    wide = copy.copy(narrow)
    wide.max_length = 520
    schema_editor.alter_field(user, narrow, wide)


class Migration(migrations.Migration):
    dependencies = [("auth", "0012_alter_user_first_name_max_length")]  # noqa: RUF012

    # Going back leaves the column wide: narrowing it could cut hashes. MySQL alters no table in a transaction.
    operations = [migrations.RunPython(widen, migrations.RunPython.noop, atomic=False)]  # noqa: RUF012
