"""Evidence attached to an application or an objection: private PDFs and pictures."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cached_property
from pathlib import PurePath
from typing import TYPE_CHECKING, Any, NamedTuple, NotRequired, TypedDict, cast

from django import forms
from django.core import signing
from django.core.files.uploadedfile import UploadedFile
from django.http import FileResponse, Http404
from django.template.defaultfilters import filesizeformat
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.core import files, storage
from transfer_portal.core.evidence_quota import EvidenceQuota, OverQuota
from transfer_portal.core.models import Claim
from transfer_portal.core.refusals import Refusal

if TYPE_CHECKING:
    from transfer_portal.accounts.models import User

# For each material, and for the general evidence.
MAX_FILES = 5
MAX_MEGABYTES = 5
SIGNATURES = {
    ".pdf": re.compile(rb"%PDF-"),
    ".png": re.compile(rb"\x89PNG\r\n\x1a\n"),
    ".jpg": re.compile(rb"\xff\xd8\xff"),
    ".webp": re.compile(rb"RIFF....WEBP", re.DOTALL),
    ".heic": re.compile(rb"....ftyp(heic|heix|mif1)", re.DOTALL),
}
# What browsers can show. Few can show HEIC.
PICTURE_TYPES = {".png": "image/png", ".jpg": "image/jpeg", ".webp": "image/webp"}
INLINE_TYPES = {".pdf": "application/pdf", **PICTURE_TYPES}


class Evidence(TypedDict):
    name: str
    digest: str
    # The name of the material that it was handed in as. General evidence has none.
    material: NotRequired[str]


class Sender(NamedTuple):
    """Who fills a form in. `quota` is asked before storing a file, and refuses if they cannot submit now."""

    user: User
    quota: Callable[[], EvidenceQuota]


def field_name(prefix: str, label: str) -> str:
    """Name a field after its label, so that it stays the same when others are added or removed."""
    return f"{prefix}_{files.fingerprint(label.encode())[:12]}"


def without_repeats(evidence: Iterable[Evidence]) -> list[Evidence]:
    """One file may serve as two materials, but not twice as one."""
    return list({_key(file): file for file in evidence}.values())


def _key(file: Evidence) -> str:
    return field_name(file["digest"], file["material"]) if file.get("material") else file["digest"]


class SeveralFilesInput(forms.FileInput):
    allow_multiple_selected = True


class ForgetField(forms.MultipleChoiceField):
    def valid_value(self, value: Any) -> bool:
        """Only the sender's own claims are dropped, and one that has gone meanwhile is no mistake."""
        return True


class EvidenceField(forms.Field):
    """The files of one material, or the general evidence. `EvidenceForm` checks and stores them."""

    def __init__(self, material: str = "", *, required: bool = False) -> None:
        hint = _("Up to 5 PDF files or pictures, each of 5 MB at most. They are never made public.")
        super().__init__(
            label=material or _("Evidence"),
            help_text="" if material else hint,
            required=required,
            widget=SeveralFilesInput({"accept": "application/pdf,image/*"}),
        )
        self.material = material
        self.attached_names: list[str] = []

    def validate(self, value: Any) -> None:
        """`required` only marks the label: a file attached earlier meets it too."""


class EvidenceForm(forms.Form):
    """Evidence goes to the file store at once, and travels with the form as a list signed for its owner.

    So neither a mistake elsewhere on the form nor going back a step loses a file.
    `cleaned_data["evidence"]` has the files of every field, and components/evidence.html draws the fields.
    """

    remove = forms.MultipleChoiceField(
        label=_("Files already attached"),
        help_text=_("Tick a file to remove it."),
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )
    forget = ForgetField(
        label=_("Files that you attached earlier and did not submit"),
        help_text=_("Tick those that you no longer need, choose the new file again, and send the form."),
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )
    evidence = EvidenceField()

    def __init__(self, owner: str, *, sender: Sender | None = None, **options: Any) -> None:
        """A form that is only read needs no `sender`."""
        super().__init__(**options)
        if sender:
            self.sender = sender
        self.is_over_quota = False
        self.signer = signing.Signer(salt=f"evidence:{owner}")
        try:
            self.attach(self.signer.unsign_object(self.data.get("attached", "")))
        except signing.BadSignature:
            self.attach([])

    def ask_for(self, material: str, *, required: bool = False) -> EvidenceField:
        """Add a file field whose files carry this name. The subclass says when one is missing."""
        field = self.fields[field_name("material", material)] = EvidenceField(material, required=required)
        self.fields["evidence"].label = gettext("Other evidence")
        self.attach(self.attached)
        return field

    @property
    def file_fields(self) -> dict[str, EvidenceField]:
        return {name: field for name, field in self.fields.items() if isinstance(field, EvidenceField)}

    @property
    def material_fields(self) -> list[forms.BoundField]:
        return [self[name] for name, field in self.file_fields.items() if field.material]

    @property
    def refused_a_file(self) -> bool:
        return any(self.has_error(name, "file") for name in [*self.file_fields, "remove"])

    @cached_property
    def _quota(self) -> EvidenceQuota:
        return self.sender.quota()

    def attach(self, evidence: list[Evidence]) -> None:
        self.attached = evidence
        cast(forms.ChoiceField, self.fields["remove"]).choices = [
            (_key(file), " · ".join(filter(None, [file.get("material"), file["name"]]))) for file in evidence
        ]
        for field in self.file_fields.values():
            field.attached_names = [one["name"] for one in evidence if one.get("material") == field.material]

    def signed_evidence(self) -> str:
        return self.signer.sign_object(self.attached)

    def clean_evidence(self) -> list[Evidence]:
        removed = self.cleaned_data.get("remove", [])
        evidence = [file for file in self.attached if _key(file) not in removed]
        unwanted = {*digests_of(self.attached), *self.cleaned_data.get("forget", [])} - digests_of(evidence)
        storage.drop_claims(self.sender.user, unwanted)
        storage.renew_claims(self.sender.user, digests_of(evidence))
        for name, field in self.file_fields.items():
            evidence = self._add_uploads(name, field.material, evidence)
        self.attach(evidence)
        if self.is_over_quota:
            self._offer_to_forget()
        for file in evidence:
            if not files.path_of(file["digest"]).exists():
                text = gettext("%(name)s is no longer on the server. Attach it again, or tick to remove it.")
                self.add_error("remove", _fault(text % {"name": file["name"]}))
        return evidence

    def _offer_to_forget(self) -> None:
        """List the files of forms that were left, which the person has no other way to remove."""
        left = Claim.objects.filter(user=self.sender.user).exclude(digest__in=digests_of(self.attached))
        cast(forms.ChoiceField, self.fields["forget"]).choices = [
            (claim.digest, f"{claim.name} ({filesizeformat(claim.size)})") for claim in left.exclude(name="")
        ]

    def _add_uploads(self, name: str, material: str, evidence: list[Evidence]) -> list[Evidence]:
        """Add one field's uploads. A faulty file is reported, and those beside it are kept."""
        added, contents = [], []
        for upload in self[name].data or []:
            try:
                file_name, content = _checked(upload)
            except forms.ValidationError as fault:
                self.add_error(name, fault)
                continue
            file = Evidence(name=file_name, digest=files.fingerprint(content))
            if material:
                file["material"] = material
            added.append(file)
            contents.append(content)
        together = without_repeats(evidence + added)
        if added and sum(file.get("material", "") == material for file in together) > MAX_FILES:
            self.add_error(name, _fault(gettext("Attach %(most)s files at most.") % {"most": MAX_FILES}))
            return evidence
        return without_repeats(evidence + self._store(name, zip(added, contents, strict=True)))

    def _store(self, name: str, uploads: Iterable[tuple[Evidence, bytes]]) -> list[Evidence]:
        """Return the files that could be stored, and report the others on this field."""
        stored, refused = [], defaultdict(list)
        for file, content in uploads:
            try:
                storage.claim(self.sender.user, content, file["name"], require_room=self._quota.require_room)
            except Refusal as refusal:
                refused[str(refusal)].append(file["name"])
                self.is_over_quota |= isinstance(refusal, OverQuota)
            else:
                stored.append(file)
        for reason, names in refused.items():
            text = gettext("Not attached: %(names)s. %(reason)s")
            self.add_error(name, _fault(text % {"names": ", ".join(names), "reason": reason}))
        return stored


def digests_of(evidence: Iterable[Evidence]) -> set[str]:
    return {file["digest"] for file in evidence}


def download(evidence: list[Evidence], index: int, *, inline: bool = False) -> FileResponse:
    """An attachment or, with `inline`, a file for the browser to show if its content is of a safe kind."""
    if index >= len(evidence):
        raise Http404
    content = files.load(evidence[index]["digest"])
    shown_as = INLINE_TYPES.get(_suffix_of(content)) if inline else None
    return files.download(content, evidence[index]["name"], shown_as=shown_as)


def _suffix_of(content: bytes) -> str:
    return next((suffix for suffix, signature in SIGNATURES.items() if signature.match(content)), "")


def _fault(text: str) -> forms.ValidationError:
    return forms.ValidationError(text, code="file")


def _checked(upload: UploadedFile) -> tuple[str, bytes]:
    values = {"name": upload.name, "most": MAX_MEGABYTES}
    if (upload.size or 0) > MAX_MEGABYTES * 2**20:
        raise _fault(gettext("%(name)s is larger than %(most)s MB.") % values)
    content = upload.read()
    if not (suffix := _suffix_of(content)):
        raise _fault(gettext("%(name)s is not a PDF file or a picture (JPEG, PNG).") % values)
    # The content decides the ending, so that a download never opens as something else.
    return PurePath(upload.name or "").stem[:80] + suffix, content
