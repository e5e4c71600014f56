from django.contrib.auth.decorators import login_required
from django.contrib.auth.views import LoginView
from django.http import HttpRequest, HttpResponse
from django.urls import path


def home(request: HttpRequest) -> HttpResponse:
    return HttpResponse(f"Signed in as {request.user}\n", content_type="text/plain; charset=utf-8")


urlpatterns = [path("", login_required(home)), path("accounts/login/", LoginView.as_view())]
