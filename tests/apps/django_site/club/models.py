"""Two models whose "add" pages take a file: one without a password, and one with."""

from django.contrib.auth.models import User
from django.db import models


class Document(models.Model):
    id = models.AutoField(primary_key=True)
    title = models.CharField(max_length=100)
    file = models.FileField(upload_to="documents")


class Member(User):
    application = models.FileField(upload_to="applications")
