"""A stock Django site in one file: `django_site.py FOLDER PORT`. Its admin has DJANGO_SUPERUSER_PASSWORD."""

import sys
from pathlib import Path

import django
from django.conf import settings
from django.core.management import call_command

folder, port = Path(sys.argv[1]), sys.argv[2]
# Django leaves this one template to the site.
LOGIN = '<form method="post">{% csrf_token %}{{ form }}<input type="submit" value="Log in"></form>'
CONTEXT = ["django.template.context_processors.request"] + [
    f"django.contrib.{app}.context_processors.{app}" for app in ("auth", "messages")
]
LOADERS = [
    ("django.template.loaders.locmem.Loader", {"registration/login.html": LOGIN}),
    "django.template.loaders.app_directories.Loader",
]

settings.configure(
    DEBUG=True,
    SECRET_KEY="for tests",
    ROOT_URLCONF=__name__,
    STATIC_URL="/static/",
    LOGIN_REDIRECT_URL="/admin/",
    DATABASES={"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": folder / "db.sqlite3"}},
    EMAIL_BACKEND="django.core.mail.backends.filebased.EmailBackend",
    EMAIL_FILE_PATH=folder / "mail",
    INSTALLED_APPS=[
        f"django.contrib.{app}" for app in ("admin", "auth", "contenttypes", "sessions", "messages", "staticfiles")
    ],
    MIDDLEWARE=[
        "django.middleware.gzip.GZipMiddleware",
        "django.middleware.security.SecurityMiddleware",
        "django.contrib.sessions.middleware.SessionMiddleware",
        "django.middleware.common.CommonMiddleware",
        "django.middleware.csrf.CsrfViewMiddleware",
        "django.contrib.auth.middleware.AuthenticationMiddleware",
        "django.contrib.messages.middleware.MessageMiddleware",
    ],
    TEMPLATES=[
        {
            "BACKEND": "django.template.backends.django.DjangoTemplates",
            "OPTIONS": {"context_processors": CONTEXT, "loaders": LOADERS},
        }
    ],
)
django.setup()


def routes():
    from django.contrib import admin
    from django.urls import include, path

    return [path("admin/", admin.site.urls), path("accounts/", include("django.contrib.auth.urls"))]


urlpatterns = routes()
call_command("migrate", verbosity=0)
call_command("createsuperuser", interactive=False, username="admin", email="admin@example.com", verbosity=0)
call_command("runserver", f"127.0.0.1:{port}", use_reloader=False)
