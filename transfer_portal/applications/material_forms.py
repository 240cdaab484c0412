from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.applications.materials import Asked, Items
from transfer_portal.core.forms import ReasonField

KINDS = ("materials", "questions")


class LinesField(forms.CharField):
    """Cleans to its lines, without empty or repeated ones."""

    # "(optional)" after "Materials that must be attached" would read as a contradiction.
    is_unmarked = True

    def __init__(self, **options: Any) -> None:
        super().__init__(required=False, widget=forms.Textarea({"rows": 3}), **options)

    def clean(self, value: Any) -> list[str]:
        lines = (" ".join(line.split()) for line in super().clean(value).splitlines())
        return list(dict.fromkeys(filter(None, lines)))


class MaterialsForm(forms.Form):
    required_materials = LinesField(
        label=_("Materials that must be attached"),
        help_text=_(
            "One on each line, such as a transcript or a parent's consent. "
            "A student attaches a material once for all the plans that give it the same name."
        ),
    )
    optional_materials = LinesField(
        label=_("Materials that may be attached"), help_text=_("One on each line.")
    )
    required_questions = LinesField(
        label=_("Questions that must be answered"), help_text=_("One on each line.")
    )
    optional_questions = LinesField(
        label=_("Questions that may be answered"), help_text=_("One on each line.")
    )
    reason = ReasonField(help_text=_("The round has opened, so the change and its reason are made public."))
    revision = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, asked: Asked, revision: int, *, needs_reason: bool, **options: Any) -> None:
        super().__init__(**options)
        self.initial["revision"] = revision
        for kind in KINDS:
            items: Items = getattr(asked, kind)
            self.initial[f"required_{kind}"] = "\n".join(name for name in items if items[name])
            self.initial[f"optional_{kind}"] = "\n".join(name for name in items if not items[name])
        if not needs_reason:
            del self.fields["reason"]

    def clean(self) -> None:
        text = gettext("“%(name)s” is listed both as required and as optional.")
        for kind in KINDS:
            required = self.cleaned_data.get(f"required_{kind}", [])
            for name in self.cleaned_data.get(f"optional_{kind}", []):
                if name in required:
                    self.add_error(f"optional_{kind}", text % {"name": name})

    def asked(self) -> Asked:
        data = self.cleaned_data
        materials, questions = (
            dict.fromkeys(data[f"required_{kind}"], True) | dict.fromkeys(data[f"optional_{kind}"], False)
            for kind in KINDS
        )
        return Asked(materials, questions)
