"""django-cas-server in a process of its own, on loopback. It contacts no other host.

Under /QUIRK/cas/ the same server behaves as some campus's does; see `quirks`.
"""

import re
import sys
import tempfile
from contextlib import contextmanager
from urllib.parse import parse_qs, urlsplit

import django
import requests
import waitress
from django.conf import settings
from django.core.management import call_command
from django.core.wsgi import get_wsgi_application
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import include, path

PASSWORD = "campus password"
# The package's own pages load their styles from a CDN.
PAGES = {
    "login.html": '<link rel="icon" href="data:,"><form method="post">{% csrf_token %}{{ form }}'
    "<button>Enter</button></form>",
    "logout.html": '<link rel="icon" href="data:,"><h1>Left the campus</h1>',
}
NEUSOFT = """
<?xml version="1.0" encoding="GBK"?>
<sso:serviceResponse xmlns:cas="http://www.yale.edu/tp/cas"><sso:authenticationSuccess>
  <sso:user>{name}</sso:user>
  <cas:attributes><cas:checkAliveTicket>TGT-1-campus-session</cas:checkAliveTicket></cas:attributes>
  <sso:attributes>
    <sso:attribute name="id_number" type="java.lang.String" value="{number}"/>
    <sso:attribute name="unit_name" type="java.lang.String" value="历史学院"/>
  </sso:attributes>
</sso:authenticationSuccess></sso:serviceResponse>"""
urlpatterns = []


class CampusUser:
    """Anybody with the password. The name li+0251 releases the attribute studentNumber=0251."""

    def __init__(self, username):
        self.username = username

    def test_password(self, password):
        return password == PASSWORD

    def attributs(self):
        number = self.username.partition("+")[2]
        return {"studentNumber": number} if number else {}


def quirks(get_response):
    def middleware(request):
        quirk, _, rest = request.path_info[1:].partition("/cas/")
        if not rest:
            return get_response(request)
        request.path_info = f"/cas/{rest}"
        if quirk == "version-2" and rest.startswith("p3/"):
            return HttpResponse("<h1>Not found</h1>", status=404)
        request.GET = request.GET.copy()
        if quirk == "other-service" and "ticket" in request.GET:
            request.GET["service"] = "http://localhost/another/"
        if quirk == "drops-query" and "service" in request.GET:
            request.GET["service"] = request.GET["service"].partition("?")[0]
        response = get_response(request)
        if "ticket=" in response.get("Location", ""):
            back = urlsplit(response["Location"])
            query = parse_qs(back.query)
            ticket = query["ticket"][0]
            if quirk == "fixed-address":
                return redirect(f"{back.scheme}://{back.netloc}/sign-in/campus/?ticket={ticket}")
            if quirk == "two-question-marks" and "state" in query:
                return redirect(back._replace(query=f"state={query['state'][0]}?ticket={ticket}").geturl())
        if quirk == "neusoft" and (user := re.search("<cas:user>(.*)</cas:user>", response.text)):
            name, _, number = user[1].partition("+")
            return HttpResponse(NEUSOFT.format(name=name, number=number).encode("gbk"), "text/html")
        return response

    return middleware


def with_quirk(cas_url, quirk):
    return cas_url.replace("/cas/", f"/{quirk}/cas/")


class Visitor:
    """A browser that is Django's test client in the portal, and speaks HTTP to the CAS server."""

    def __init__(self, name, client):
        self.name, self.client, self.passwords_typed = name, client, 0
        self.campus_cookies = {}

    def pass_through(self, login_url):
        """The address in the portal that the CAS server sends this person back to."""
        with requests.Session() as browser:
            browser.trust_env = False
            browser.cookies.update(self.campus_cookies)
            response = browser.get(login_url, allow_redirects=False)
            if not response.is_redirect:
                hidden = re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', response.text)
                form = {**dict(hidden), "username": self.name, "password": PASSWORD}
                response = browser.post(login_url, form, allow_redirects=False)
                self.passwords_typed += 1
            self.campus_cookies = browser.cookies.get_dict()
        back = urlsplit(response.headers["Location"])
        return f"{back.path}?{back.query}"

    def go(self, url, *, keeps_cookies=True):
        """The portal's first answer that does not lead on to a campus sign-in."""
        for _ in range(10):
            response = self.client.get(self.pass_through(url) if url.startswith("http") else url)
            if not keeps_cookies:
                self.client.cookies.clear()
            url = response.get("Location", "")
            if not url.startswith(("http", "/sign-in/campus/")):
                return response
        raise AssertionError("The browser is sent round and round.")


def serve(folder, port):
    settings.configure(
        SECRET_KEY="for a test",
        ALLOWED_HOSTS=["127.0.0.1"],
        ROOT_URLCONF="__main__",
        STATIC_URL="/static/",
        INSTALLED_APPS=["django.contrib.sessions", "django.contrib.messages", "cas_server"],
        MIDDLEWARE=[
            "django.contrib.sessions.middleware.SessionMiddleware",
            "django.contrib.messages.middleware.MessageMiddleware",
            "__main__.quirks",
        ],
        DATABASES={"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": f"{folder}/cas.sqlite3"}},
        TEMPLATES=[
            {
                "BACKEND": "django.template.backends.django.DjangoTemplates",
                "OPTIONS": {
                    "loaders": [
                        ("django.template.loaders.locmem.Loader", PAGES),
                        "django.template.loaders.app_directories.Loader",
                    ]
                },
            }
        ],
        CAS_AUTH_CLASS="__main__.CampusUser",
        CAS_LOGIN_TEMPLATE="login.html",
        CAS_LOGOUT_TEMPLATE="logout.html",
        CAS_NEW_VERSION_HTML_WARNING=False,
        CAS_NEW_VERSION_EMAIL_WARNING=False,
    )
    django.setup()
    call_command("migrate", verbosity=0)
    from cas_server.models import ServicePattern

    portal = ServicePattern.objects.create(name="portal", pattern=r"^http://(localhost|127\.0\.0\.1)[:/]")
    portal.attributs.create(name="*")
    urlpatterns.append(path("cas/", include("cas_server.urls", namespace="cas_server")))
    waitress.serve(get_wsgi_application(), host="127.0.0.1", port=port)


@contextmanager
def running_cas():
    """The address of a new CAS server."""
    from tests.support.services import free_port, is_listening
    from tests.support.site import Process

    port = free_port()
    with (
        tempfile.TemporaryDirectory() as folder,
        Process([sys.executable, "-P", __file__, folder, port]) as cas,
    ):
        cas.wait_for(lambda: is_listening(port), "the CAS server")
        yield f"http://127.0.0.1:{port}/cas/"


if __name__ == "__main__":
    serve(*sys.argv[1:])
