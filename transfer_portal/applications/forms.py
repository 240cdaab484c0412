from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.applications.checks import Admission, missing_evidence, must_drop_a_year
from transfer_portal.applications.drafts import Draft
from transfer_portal.applications.materials import (
    Asked,
    asking,
    evidence_among,
    missing_material,
    missing_reply,
)
from transfer_portal.applications.models import Application, joined_label
from transfer_portal.applications.phones import PhoneField, normalise
from transfer_portal.applications.services import Answers
from transfer_portal.applications.shortlist import encode
from transfer_portal.applications.wording import about_choice
from transfer_portal.catalog.models import College, Major, Student
from transfer_portal.core.evidence import EvidenceForm, field_name
from transfer_portal.core.tables import SearchForm
from transfer_portal.intake.wording import join_all
from transfer_portal.rounds.models import AdmissionPlan, Round

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

MAX_STATEMENT_LENGTH = 3000
MAX_REPLY_LENGTH = 500


def plans_to_ask(round: Round, student: Student, majors: Sequence[Major]) -> dict[str, list[AdmissionPlan]]:
    """Each major's plan by route, where the plans change what the form asks."""
    if not (round.has_plan_table or asking(round.plans.filter(majors__in=majors)).exists()):
        return {}
    return Admission(round, [student], only=majors).plans_by_route(student, majors)


class StatementField(forms.CharField):
    def to_python(self, value: Any) -> str:
        # Browsers send a line break as two characters but count it as one.
        return (super().to_python(value) or "").replace("\r\n", "\n")


class ConsentField(forms.TypedChoiceField):
    def __init__(self, label: "StrOrPromise") -> None:
        super().__init__(
            label=label,
            choices=[("yes", _("Yes, I accept dropping a year")), ("no", _("No, I do not accept it"))],
            coerce="yes".__eq__,
            error_messages={"required": _("Choose one of the two answers.")},
            widget=forms.RadioSelect,
        )


class ReplyField(StatementField):
    def __init__(self, question: str, *, required: bool) -> None:
        super().__init__(
            label=question,
            required=required,
            help_text=gettext("At most 500 characters."),
            max_length=MAX_REPLY_LENGTH,
            error_messages={"required": gettext("Answer this question.")},
            widget=forms.Textarea({"rows": 3}),
        )


class ApplicationForm(EvidenceForm):
    statement = StatementField(
        label=_("Statement"),
        help_text=_("Why you want this major, and how you have prepared for it. At most 3,000 characters."),
        max_length=MAX_STATEMENT_LENGTH,
        error_messages={"required": _("Write why you are applying.")},
        widget=forms.Textarea({"rows": 8}),
    )
    accepts_lower_year = ConsentField(_("If the college asks you to join the year below, do you accept?"))
    phone = PhoneField()
    version = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(
        self,
        student_id: int,
        majors: Sequence[Major] = (),
        plans: Mapping[str, Sequence[AdmissionPlan]] | None = None,
        cohort: str = "",
        *,
        needs_phone: bool = False,
        **options: Any,
    ) -> None:
        """`plans` has each major's plan by route, for a student of `cohort`. They decide what is asked."""
        super().__init__(f"student {student_id}", **options)
        self.majors, self.plans, self.cohort = list(majors), plans or {}, cohort
        if any(self.plans):
            self.fields["route"] = forms.ChoiceField(
                label=gettext("Route"),
                help_text=gettext("For any but the ordinary route, attach evidence below."),
                choices=[(route, route or gettext("Ordinary")) for route in self.plans],
                required=False,
                initial=next(iter(self.plans)),
                widget=forms.RadioSelect,
            )
        if len(majors) > 1:
            self.fields["statement"].help_text = gettext(
                "Why you want these majors, and how you have prepared for them. At most 3,000 characters."
            )
            self.fields["accepts_lower_year"].help_text = gettext("Your answer holds for all your choices.")
        every = [plan for plans in self.plans.values() for plan in plans]
        if every and not any(plan.may_drop_a_year(cohort) for plan in every):
            del self.fields["accepts_lower_year"]
        elif every and all(plan.terms.drops_a_year(cohort) for plan in every):
            self.fields["accepts_lower_year"].label = gettext("Do you accept dropping a year?")
        self._ask({route: Asked.by(plans) for route, plans in self.plans.items()}, Asked.by(every))
        self.fields["phone"].required = needs_phone or (
            bool(every) and all(map(Asked.by, self.plans.values()))
        )

    def _ask(self, by_route: dict[str, Asked], asked: Asked) -> None:
        """Add a field for all that any route asks. Where routes differ, `clean` goes by the chosen one."""
        self.asked, always = asked, Asked.in_all(list(by_route.values()))
        for name in asked.materials:
            field = self.ask_for(name, required=always.materials.get(name, False))
            field.help_text = _about_routes(
                {route: one.materials.get(name) for route, one in by_route.items()}
            )
        for name in asked.questions:
            reply = ReplyField(name, required=always.questions.get(name, False))
            note = _about_routes({route: one.questions.get(name) for route, one in by_route.items()})
            reply.help_text = f"{note} {reply.help_text}".strip()
            self.fields[field_name("reply", name)] = reply

    @property
    def reply_fields(self) -> list[forms.BoundField]:
        return [self[field_name("reply", question)] for question in self.asked.questions]

    @property
    def unasked_files(self) -> str:
        """The names of those attached for other choices. They travel with the form, and are not submitted."""
        kept = evidence_among(self.attached, self.asked.materials)
        return join_all(file["name"] for file in self.attached if file not in kept)

    def start_from(self, student: Student, current: Application | None, draft: Draft | None) -> None:
        """Fill the form from the roster, then with the submitted answers, then with what was typed since."""
        self.initial.update(version=current.version if current else 0, phone=normalise(student.phone))
        if current:
            answers = Answers.of(current)
            self.attach(answers.evidence)
            self.initial.update(statement=answers.statement, route=answers.route, phone=answers.phone)
            self.initial.update({field_name("reply", name): reply for name, reply in answers.replies.items()})
            choices = current.choices.select_related("plan")
            if any(choice.plan.may_drop_a_year(current.cohort) for choice in choices):
                self.initial["accepts_lower_year"] = "yes" if answers.accepts_lower_year else "no"
        if draft:
            self.attach(draft["evidence"])
            self.initial.update(draft["typed"])
        if self.initial.get("route") not in self.plans:
            self.initial.pop("route", None)

    def draft(self) -> Draft | None:
        """What was sent, however incomplete. None if that could not be kept whole."""
        names = [
            "statement",
            "route",
            "accepts_lower_year",
            "phone",
            *(one.name for one in self.reply_fields),
        ]
        if self.has_error("version") or any(self.has_error(name, "max_length") for name in names):
            return None
        return Draft(
            version=self.cleaned_data["version"],
            choices=encode(self.majors),
            typed={name: self.data[name] for name in names if name in self.data},
            evidence=self.attached,
        )

    @property
    def chosen_plans(self) -> Sequence[AdmissionPlan]:
        return self.plans.get(self.cleaned_data.get("route", ""), [])

    @property
    def cohorts_joined(self) -> list[str]:
        return [joined_label(plan, self.cohort) for plan in self.chosen_plans]

    def clean(self) -> None:
        """Say now what the service would refuse only after the check page."""
        data = self.cleaned_data
        for position, plan in enumerate(
            self.chosen_plans if data.get("accepts_lower_year") is False else (), 1
        ):
            if plan.terms.drops_a_year(self.cohort):
                self.add_error(
                    "accepts_lower_year", about_choice(self.majors, position, must_drop_a_year(plan))
                )
        given, asked = self.answers(), Asked.by(self.chosen_plans)
        lacking = asked.lacking(given.evidence, given.replies)
        faults = {
            "evidence": missing_evidence(given.route, given.evidence),
            **{field_name("material", name): missing_material(name) for name in lacking.materials},
            **{field_name("reply", name): missing_reply(name) for name in lacking.questions},
        }
        if asked and not given.phone:
            faults["phone"] = str(self.fields["phone"].error_messages["required"])
        for name, fault in faults.items():
            if fault and not self.has_error(name):
                self.add_error(name, fault)

    def answers(self) -> Answers:
        return self._answers(self.cleaned_data, self.cleaned_data.get("accepts_lower_year", False))

    def initial_answers(self) -> Answers:
        """What `start_from` filled in, unchecked."""
        values = {**self.initial, "phone": normalise(self.initial.get("phone", ""))}
        return self._answers(values, self.initial.get("accepts_lower_year") == "yes")

    def _answers(self, values: Mapping[str, Any], accepts: bool) -> Answers:
        route = values.get("route", "")
        asked = Asked.by(self.plans.get(route, []))
        replies = {
            name: reply for name in asked.questions if (reply := values.get(field_name("reply", name)))
        }
        evidence = evidence_among(self.attached, asked.materials)
        return Answers(
            self.majors,
            values.get("statement", ""),
            accepts,
            evidence,
            route,
            values.get("phone", ""),
            replies,
        )


def _about_routes(required: dict[str, bool | None]) -> str:
    """Say which routes want an item, where they differ. None is for a route that does not ask for it."""
    if len(set(required.values())) < 2:
        return ""
    if needing := [route for route in required if required[route]]:
        text, routes = gettext("Required for the route: %(routes)s."), needing
    else:
        text = gettext("Only for the route: %(routes)s.")
        routes = [route for route in required if required[route] is not None]
    return text % {"routes": join_all(route or gettext("Ordinary") for route in routes)}


class MajorSearch(SearchForm):
    college = forms.ModelChoiceField(
        College.objects.all(), label=_("College"), required=False, empty_label=_("All")
    )

    def __init__(self, query: QueryDict, choices: str | None = None) -> None:
        """`choices` is the list that the student is making, which each search sends along."""
        super().__init__({**query.dict(), "choices": choices})
        self.fields["q"].label = gettext("Major's name or code")
        if choices is not None:
            self.fields["choices"] = forms.CharField(label="", required=False, widget=forms.HiddenInput)
