"""Runs Django OAuth Toolkit as an OpenID provider on loopback, and prints its port.

Usage: provider.py FOLDER. It expects a proxy in front of it to provide TLS.
"""
import sys
from wsgiref.simple_server import make_server

import django
from django.conf import settings
from jwcrypto import jwk

SCOPES = ["openid"] + [
    "3gpp:mc:ptt_" + name + "service"
    for name in ("", "key_management_", "config_management_", "group_management_")
]

settings.configure(
    SECRET_KEY="for a test",
    ALLOWED_HOSTS=["127.0.0.1"],
    ROOT_URLCONF=__name__,
    USE_TZ=True,
    STATIC_URL="/static/",
    LOGIN_URL="/admin/login/",
    SECURE_PROXY_SSL_HEADER=("HTTP_X_FORWARDED_PROTO", "https"),
    DATABASES={"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": sys.argv[1] + "/db"}},
    INSTALLED_APPS=["oauth2_provider"]
    + ["django.contrib." + name for name in ("admin", "auth", "contenttypes", "sessions")],
    MIDDLEWARE=[
        "django.contrib.sessions.middleware.SessionMiddleware",
        "django.middleware.csrf.CsrfViewMiddleware",
        "django.contrib.auth.middleware.AuthenticationMiddleware",
    ],
    TEMPLATES=[{"BACKEND": "django.template.backends.django.DjangoTemplates", "APP_DIRS": True}],
    OAUTH2_PROVIDER={
        "OIDC_ENABLED": True,
        "OIDC_RSA_PRIVATE_KEY": jwk.JWK.generate(kty="RSA", size=2048).export_to_pem(True, None).decode(),
        "PKCE_REQUIRED": True,
        "SCOPES": {scope: scope for scope in SCOPES},
    },
)
django.setup()

from django.contrib import admin
from django.contrib.auth.models import User
from django.core.management import call_command
from django.core.wsgi import get_wsgi_application
from django.urls import include, path
from oauth2_provider.models import Application
from oauth2_provider.views import ConnectDiscoveryInfoView

urlpatterns = [
    path("admin/", admin.site.urls),
    path("o/", include("oauth2_provider.urls")),
    # Version 1.7 has its metadata only at the address with a final slash.
    path("o/.well-known/openid-configuration", ConnectDiscoveryInfoView.as_view()),
]

call_command("migrate", verbosity=0)
User.objects.create_user("alice", password="p&ss word", is_staff=True)
Application.objects.create(
    client_id="mcptt",
    client_type="public",
    authorization_grant_type="authorization-code",
    redirect_uris="http://127.0.0.1/callback",
    algorithm="RS256",
)
server = make_server("127.0.0.1", 0, get_wsgi_application())
print(server.server_port, flush=True)
server.serve_forever()
