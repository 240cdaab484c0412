from django.urls import include, path

# Routes are tried in order, so those that thousands of students ask for come first.
APPS = [
    "publication",
    "applications",
    "core",
    "audit",
    "jobs",
    "uploads",
    "catalog",
    "accounts",
    "notices",
    "rounds",
    "reviews",
    "assessments",
    "sittings",
    "rankings",
    "marking",
    "panels",
    "allocation",
    "transfers",
    "planning",
    "reports",
    "privacy",
    "desks",
    "operations",
]

urlpatterns = [path("", include(f"transfer_portal.{app}.urls")) for app in APPS]

handler400 = "transfer_portal.core.error_pages.bad_request"
handler403 = "transfer_portal.core.error_pages.forbidden"
handler404 = "transfer_portal.core.error_pages.not_found"
handler500 = "transfer_portal.core.error_pages.server_error"
