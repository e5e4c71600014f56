import csv
from argparse import ArgumentParser
from typing import Any

from django.contrib.auth.models import User
from django.core.management.base import BaseCommand

from sealgate_hashes.column import fingerprint, to_column


class Command(BaseCommand):
    help = "Stores the hashes of a converted export, except for users whose password has changed since."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file")

    def handle(self, *args: Any, **options: Any) -> None:
        stored = skipped = 0
        with open(options["file"], encoding="utf-8", newline="") as file:
            for row in csv.DictReader(file):
                if replace(row["id"], row["fingerprint"], to_column(row["password"])):
                    stored += 1
                else:
                    skipped += 1
        self.stdout.write(f"{stored} stored, {skipped} changed or deleted since the export")


def replace(pk: str, exported: str, new: str) -> bool:
    user = User.objects.filter(pk=pk)
    old = user.values_list("password", flat=True).first()
    return old is not None and fingerprint(old) == exported and user.filter(password=old).update(password=new) == 1
