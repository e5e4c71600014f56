import csv
import os
from argparse import ArgumentParser
from typing import Any

from django.contrib.auth.models import User
from django.core.management.base import BaseCommand

from sealgate_hashes.column import fingerprint, from_column


class Command(BaseCommand):
    help = "Writes all password hashes to a new CSV file, for `sealgate hash wrap` or `unwrap`."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file")

    def handle(self, *args: Any, **options: Any) -> None:
        descriptor = os.open(options["file"], os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
        with open(descriptor, "w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(["id", "password", "fingerprint"])
            for pk, encoded in User.objects.values_list("pk", "password").iterator():
                writer.writerow([pk, from_column(encoded), fingerprint(encoded)])
