"""A stock Django site: `serve.py FOLDER PORT django|allauth`. Its admin has DJANGO_SUPERUSER_PASSWORD.

The last argument says whose views are below /accounts.
"""

import sys
from pathlib import Path

import django
from django.conf import settings
from django.core.management import call_command

folder, port, has_allauth = Path(sys.argv[1]), sys.argv[2], sys.argv[3] == "allauth"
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
    # All tables are made straight from the models, since `club` has no migrations and builds on `auth`.
    MIGRATION_MODULES=dict.fromkeys(["account", "admin", "auth", "contenttypes", "sessions"]),
    MEDIA_ROOT=folder / "media",
    # The default hasher is slow on purpose, and the tests log in many times.
    PASSWORD_HASHERS=["django.contrib.auth.hashers.MD5PasswordHasher"],
    INSTALLED_APPS=[
        *(f"django.contrib.{app}" for app in ("admin", "auth", "contenttypes", "sessions", "messages", "staticfiles")),
        "club",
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
if has_allauth:
    settings.INSTALLED_APPS += ["allauth", "allauth.account", "allauth.headless"]
    settings.MIDDLEWARE += ["allauth.account.middleware.AccountMiddleware"]
    settings.LOGIN_REDIRECT_URL = "/accounts/email/"
    settings.ACCOUNT_EMAIL_VERIFICATION = "none"
    settings.ACCOUNT_RATE_LIMITS = False
django.setup()


def routes():
    from django.contrib import admin
    from django.urls import include, path

    if has_allauth:
        return [path("accounts/", include("allauth.urls")), path("_allauth/", include("allauth.headless.urls"))]
    return [path("admin/", admin.site.urls), path("accounts/", include("django.contrib.auth.urls"))]


urlpatterns = routes()
call_command("migrate", run_syncdb=True, verbosity=0)
call_command("createsuperuser", interactive=False, username="admin", email="admin@example.com", verbosity=0)
call_command("runserver", f"127.0.0.1:{port}", use_reloader=False)
