from django.contrib import admin
from django.contrib.auth.admin import UserAdmin

from .models import Document, Member

admin.site.register(Document)


@admin.register(Member)
class MemberAdmin(UserAdmin):
    # The file stands between the passwords, so that one comes before it in the body and one after it.
    add_fieldsets = ((None, {"fields": ["username", "password1", "application", "password2"]}),)
