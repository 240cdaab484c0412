from functools import cached_property

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.db import models
from django.db.models.functions import Lower
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from transfer_portal.catalog.models import College, Student
from transfer_portal.core.roles import Role


class User(AbstractBaseUser):
    """One person, who may hold several roles. A student's account is made at their first sign-in."""

    username = models.CharField(_("Login name"), max_length=150, unique=True)
    name = models.CharField(_("Name"), max_length=150)
    email = models.EmailField(_("E-mail"), blank=True)
    is_active = models.BooleanField(_("Can sign in"), default=True)
    is_assessor = models.BooleanField(_("Assessor"), default=False)
    is_officer = models.BooleanField(_("Officer"), default=False)
    is_administrator = models.BooleanField(_("Administrator"), default=False)
    is_auditor = models.BooleanField(_("Auditor"), default=False)
    colleges = models.ManyToManyField(College, related_name="staff", blank=True, verbose_name=_("Colleges"))
    student = models.OneToOneField(Student, models.PROTECT, null=True, blank=True, related_name="account")
    uses_cas = models.BooleanField(_("May use the campus sign-in"), default=True)
    # Raising it ends every session of the account.
    session_generation = models.PositiveIntegerField(default=0)
    # Encrypted: see `authenticator`.
    totp_secret = models.CharField(max_length=255, blank=True)
    # The time step of the last code that was accepted, so that no code works twice.
    totp_step = models.BigIntegerField(default=0)

    objects = BaseUserManager()
    USERNAME_FIELD = "username"

    class Meta:
        ordering = ["username"]
        constraints = [
            models.UniqueConstraint(
                Lower("username"), name="staff_login_names_differ", condition=models.Q(student=None)
            )
        ]

    def __str__(self) -> str:
        return self.name

    def get_session_auth_hash(self) -> str:
        # Django's own at first, which keeps the sessions that an earlier release began.
        suffix = f":{self.session_generation}" if self.session_generation else ""
        return super().get_session_auth_hash() + suffix

    @cached_property
    def college_ids(self) -> frozenset[int]:
        return frozenset(self.colleges.values_list("pk", flat=True))

    @property
    def has_password(self) -> bool:
        return bool(self.password) and self.has_usable_password()

    @property
    def has_two_step(self) -> bool:
        return bool(self.totp_secret)

    @property
    def is_student(self) -> bool:
        return self.student_id is not None

    @property
    def is_college(self) -> bool:
        return bool(self.college_ids)

    @property
    def is_office(self) -> bool:
        return self.is_officer or self.is_administrator

    def has_role(self, *roles: Role) -> bool:
        return self.is_active and any(getattr(self, f"is_{role}") for role in roles)


class ActivationCode(models.Model):
    """Lets its holder choose a password, once. Using or replacing a code makes it expire."""

    student = models.ForeignKey(Student, models.CASCADE, null=True, related_name="activation_codes")
    user = models.ForeignKey(User, models.CASCADE, null=True, related_name="activation_codes")
    digest = models.CharField(max_length=64, unique=True)
    # Shared by the codes that one form asked for, so that sending it twice issues nothing twice.
    batch = models.CharField(max_length=16, db_index=True)
    expires_at = models.DateTimeField()

    class Meta:
        constraints = [
            models.CheckConstraint(
                name="activation_code_has_one_holder",
                condition=models.Q(student=None, user__isnull=False)
                | models.Q(student__isnull=False, user=None),
            )
        ]

    def __str__(self) -> str:
        return str(self.student or self.user)


class UnsentForm(models.Model):
    """What somebody had typed when their session timed out. Only they get it back."""

    user = models.ForeignKey(User, models.CASCADE, related_name="unsent_forms")
    at = models.DateTimeField(default=timezone.now, db_index=True)
    # An `unsent.Form`, encrypted.
    content = models.TextField()

    def __str__(self) -> str:
        return f"{self.user_id} {self.at}"


class Attempts(models.Model):
    """A count of recent tries at one login name. In the database, so that all processes share it."""

    account = models.CharField(max_length=64)
    purpose = models.CharField(max_length=20)
    # Blank in the row that counts tries from everywhere.
    address = models.CharField(max_length=64, blank=True)
    count = models.PositiveIntegerField(default=0)
    expires_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(name="one_count", fields=["account", "purpose", "address"])]

    def __str__(self) -> str:
        return f"{self.purpose}: {self.count}"
