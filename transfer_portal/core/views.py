from pathlib import Path

from django.conf import settings
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.cache import cache_control

from transfer_portal.core import files, university
from transfer_portal.core.addresses import is_local_url


def switch_language(request: HttpRequest, code: str) -> HttpResponse:
    """A link, not a form, so that public pages hold no CSRF token and can be cached."""
    if code not in dict(settings.LANGUAGES):
        raise Http404
    back = request.GET.get("next", "")
    response = redirect(back if is_local_url(back) else "/")
    response.set_cookie(settings.LANGUAGE_COOKIE_NAME, code, settings.LANGUAGE_COOKIE_AGE, samesite="Lax")
    return response


@cache_control(public=True, max_age=3600)
def logo(request: HttpRequest) -> FileResponse:
    """The saved logo, or else PORTAL_LOGO, or else the portal's mark."""
    # The page that asks may come from a process that has seen a newer logo than this one has.
    saved = university.refresh() if request.get_full_path() != university.logo_url() else university.saved()
    if content := files.read(saved.logo):
        kind = "png" if content.startswith(b"\x89PNG") else "jpeg"
        return files.download(content, f"logo.{kind}", shown_as=f"image/{kind}")
    file = Path(settings.PORTAL_LOGO or settings.STATICFILES_DIRS[0] / "core" / "mark.svg")
    if not file.is_file():
        raise Http404
    return FileResponse(file.open("rb"))
