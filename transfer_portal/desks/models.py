from django.db import models
from django.utils.translation import gettext_lazy as _

PARTS = {
    "administrator": _("Administrator"),
    "officer": _("Officer"),
    "auditor": _("Auditor"),
    "college": _("College staff"),
    "student": _("Student who has applied"),
    "newcomer": _("Student who has not applied"),
}


class DemoLogin(models.Model):
    """A generated account whose password is shown to visitors. Only a demo site has any."""

    user = models.OneToOneField("accounts.User", models.CASCADE, related_name="+")
    part = models.CharField(max_length=20)
    password = models.CharField(max_length=40)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.part

    @property
    def label(self) -> str:
        return str(PARTS[self.part])
