from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.forms.boundfield import BoundWidget
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.core.forms import ReasonField
from transfer_portal.sheets import MAX_BYTES, Message, cells
from transfer_portal.uploads.importer import Importer
from transfer_portal.uploads.plans import Plan

MOST_MEGABYTES = MAX_BYTES // 2**20


class CellField(forms.CharField):
    """Accepts what an upload accepts, so that whatever is typed here survives a trip through the template."""

    def __init__(self, parse: Callable[[str], Any], **options: Any) -> None:
        super().__init__(**options)
        self.parse = parse

    def clean(self, value: Any) -> Any:
        text = super().clean(value)
        try:
            return self.parse(text) if text else text
        except cells.Mended as mended:
            return mended.args[1]
        except cells.BadCell as fault:
            raise forms.ValidationError(fault.args[0]) from None


class OptionsForm(forms.Form):
    def __init__(self, *, importer: Importer, plan: Plan | None = None, **options: Any) -> None:
        super().__init__(**options)
        self.fields.update(importer.option_fields(plan))


class FileForm(OptionsForm):
    file = forms.FileField(
        label=_("File"),
        help_text=_("An Excel, WPS or CSV file of 20 MB at most. It need not follow the template."),
    )

    def clean_file(self) -> UploadedFile:
        file = self.cleaned_data["file"]
        if file.size > MAX_BYTES:
            text = gettext(
                "The file is larger than %(limit)d MB. Remove pictures and unused sheets, or split it."
            )
            raise forms.ValidationError(text % {"limit": MOST_MEGABYTES})
        return file


class ConfirmForm(forms.Form):
    """Has a box for each warning that could change who wins, however many places it names."""

    def __init__(
        self, *, importer: Importer, needs_reason: bool, warnings: Iterable[Message], **options: Any
    ) -> None:
        super().__init__(**options)
        self.warnings: dict[str, list[Message]] = defaultdict(list)
        for message in warnings:
            self.warnings[message.text].append(message)
        if self.warnings:
            self.fields["checked"] = forms.MultipleChoiceField(
                label=gettext("Warnings: please check"),
                choices=[*enumerate(self.warnings)],
                required=False,
                widget=forms.CheckboxSelectMultiple({"form": "confirmation"}),
            )
        if needs_reason:
            self.fields["reason"] = ReasonField(help_text=importer.reason_help)

    def ticks(self) -> list[tuple[BoundWidget, list[Message]]]:
        return [*zip(self["checked"], self.warnings.values(), strict=True)] if self.warnings else []

    def clean_checked(self) -> bool:
        if len(set(self.cleaned_data["checked"])) < len(self.warnings):
            raise forms.ValidationError(gettext("Tick each warning when you have checked it."))
        return True
