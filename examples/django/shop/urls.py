from django.conf import settings
from django.contrib.auth.decorators import login_required
from django.contrib.auth.views import LoginView, LogoutView
from django.urls import path
from django.views.generic import TemplateView

urlpatterns = [
    path("", login_required(TemplateView.as_view(template_name="home.html"))),
    path("accounts/login/", LoginView.as_view(extra_context={"relatch_url": settings.RELATCH_URL})),
    path("accounts/logout/", LogoutView.as_view(), name="logout"),
]
