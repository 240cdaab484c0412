"""A whole scheme as a value, stored or not, and what makes one unsound."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from transfer_portal.assessments.arithmetic import MAX_PLACES, percentage, rounded
from transfer_portal.assessments.models import STEP_KEY, Scheme, Step
from transfer_portal.catalog.facts import SCORES, further_keys
from transfer_portal.core.decimals import as_text
from transfer_portal.rounds.models import AdmissionPlan
from transfer_portal.sheets.cells import squeezed

SCHEME_FIELDS = ("name", "full_mark", "pass_mark", "places", "tie_keys", "note")
STEP_FIELDS = (
    *("name", "source", "fact", "is_bonus", "weight", "full_mark", "pass_mark"),
    *("panel_size", "panel_rule", "shortlist_multiple", "line_ties"),
)
MAX_STEPS, MAX_PANEL, MAX_MARK, MAX_MULTIPLE = 10, 15, 10000, 100
FEWEST_TO_TRIM = 3


@dataclass(frozen=True)
class Design:
    """`scheme` has the round, the college and the `SCHEME_FIELDS`, and `plans` come from `with_terms`.

    `steps` are in order, each under its tie key: `STEP_KEY` and its id or, for a new one, any word.
    """

    scheme: Scheme
    steps: dict[str, Step]
    plans: Sequence[AdmissionPlan]

    @classmethod
    def of(cls, scheme: Scheme) -> "Design":
        plans = scheme.round.plans.with_terms().filter(assessed_by__scheme=scheme).select_related("quota")
        return cls(scheme, {key_of(step): step for step in scheme.steps.all()}, list(plans))


class Fault(NamedTuple):
    """`field` is of the step with this key or, with none, of the scheme. It is empty for the whole."""

    step: str
    field: str
    text: str


def key_of(step: Step) -> str:
    return f"{STEP_KEY}{step.pk}"


def unused_fields(values: Mapping[str, Any]) -> set[str]:
    """Those of a step's fields that its other values leave without a meaning."""
    is_used = {
        "fact": values.get("source") == Step.Source.FACT,
        "panel_size": values.get("source") == Step.Source.PANEL,
        "panel_rule": values.get("source") == Step.Source.PANEL,
        "line_ties": values.get("shortlist_multiple") is not None,
    }
    return {name for name in is_used if not is_used[name]}


def usable_facts(stored: Design | None) -> list[str]:
    """A scheme keeps a fact that the roster has since lost, so that the rest of it can still be changed."""
    used = [*(step.fact for step in stored.steps.values()), *stored.scheme.tie_keys] if stored else []
    kept = [key for key in used if key and not key.startswith(STEP_KEY)]
    return list(dict.fromkeys([*SCORES, *further_keys(), *kept]))


def faults(design: Design, stored: Design | None) -> list[Fault]:
    """Why this cannot become the scheme in place of the `stored` one."""
    facts = set(usable_facts(stored))
    found = [Fault("", *fault) for fault in (*_of_plans(design, stored), *_of_total(design, facts))]
    earlier: list[Step] = []
    for key, step in design.steps.items():
        found += [Fault(key, *fault) for fault in (*_of_step(step, earlier, facts), *_of_line(step, earlier))]
        earlier.append(step)
    return found


def _of_plans(design: Design, stored: Design | None) -> Iterator[tuple[str, str]]:
    scheme = design.scheme
    others = Scheme.objects.filter(round=scheme.round_id).exclude(pk=stored.scheme.pk if stored else 0)
    if not scheme.name.strip():
        yield "name", _("Give the scheme a name.")
    elif others.filter(college=scheme.college_id, name=scheme.name).exists():
        yield "name", _("The college already has a scheme with this name.")
    if not (design.plans or stored):
        yield "plans", _("Tick at least one plan.")
    taken = dict(others.filter(uses__plan__in=design.plans).values_list("uses__plan", "name"))
    for plan in design.plans:
        if (plan.round_id, plan.ranking_college.pk) != (scheme.round_id, scheme.college_id):
            yield "plans", _("%(plan)s is not one of this college's plans in this round.") % {"plan": plan}
        elif plan.pk in taken:
            text = _("%(plan)s already has the scheme “%(scheme)s”. Take it out of that one first.")
            yield "plans", text % {"plan": plan, "scheme": taken[plan.pk]}


def _of_total(design: Design, facts: Collection[str]) -> Iterator[tuple[str, str]]:
    scheme = design.scheme
    weights = [step.weight for step in design.steps.values() if not step.is_bonus]
    if not 1 <= len(design.steps) <= MAX_STEPS:
        yield "", _("A scheme has from 1 to %(most)s steps.") % {"most": MAX_STEPS}
    elif (together := sum(map(percentage, weights), Fraction(0))) != 100:
        text = _("The weights add up to %(sum)s%%, and must add up to 100%%. Bonuses do not count.")
        text %= {"sum": as_text(rounded(together, MAX_PLACES))}
        if abs(together - 100) <= 1 and any(weight // 1 == 33 for weight in weights):
            text += " " + _("For exactly a third, write 33.33.")
        yield "", text
    yield from _of_marks(scheme)
    if not 0 <= scheme.places <= MAX_PLACES:
        yield "places", _("A mark has at most %(places)s decimal places.") % {"places": MAX_PLACES}
    if any(key not in design.steps and key not in facts for key in scheme.tie_keys):
        yield (
            "tie_keys",
            _("Equal totals can go only by a step of this scheme, or by a fact that is offered."),
        )
    if len(set(scheme.tie_keys)) < len(scheme.tie_keys):
        yield "tie_keys", _("The same thing is compared twice. Choose each only once.")


def _of_step(step: Step, earlier: Sequence[Step], facts: Collection[str]) -> Iterator[tuple[str, str]]:
    if not step.name.strip():
        yield "name", _("Give the step a name.")
    elif squeezed(step.name).casefold() in {squeezed(one.name).casefold() for one in earlier}:
        yield "name", _("Another step has this name. Give each its own.")
    if step.source == Step.Source.FACT and step.fact not in facts:
        yield "fact", _("Choose the fact that gives this step's mark.")
    if step.is_bonus and step.weight <= 0:
        yield "weight", _("A bonus must add more than 0 points.")
    else:
        yield from _within("weight", step.weight, 0, MAX_MARK if step.is_bonus else 100)
    yield from _of_marks(step)
    if step.has_panel and step.panel_rule == Step.PanelRule.TRIMMED and step.panel_size < FEWEST_TO_TRIM:
        yield "panel_size", _("To drop the highest and the lowest score, a panel needs at least 3 assessors.")
    elif step.has_panel:
        yield from _within("panel_size", Decimal(step.panel_size), 1, MAX_PANEL)


def _of_line(step: Step, earlier: Sequence[Step]) -> Iterator[tuple[str, str]]:
    field = "shortlist_multiple"
    if step.shortlist_multiple is None:
        return
    if not earlier:
        yield field, _("The first step cannot have a shortlist: there are no earlier marks to draw it from.")
    elif not any(one.weight and not one.is_bonus for one in earlier):
        yield field, _("A shortlist goes by the steps before it, and none of those has a weight.")
    else:
        yield from _within(field, step.shortlist_multiple, 1, MAX_MULTIPLE, places=2)


def _of_marks(owner: Scheme | Step) -> Iterator[tuple[str, str]]:
    if owner.full_mark <= 0:
        yield "full_mark", _("The full mark must be above 0.")
        return
    yield from _within("full_mark", owner.full_mark, 0, MAX_MARK)
    if owner.pass_mark is not None and owner.pass_mark > owner.full_mark:
        text = _("The pass mark cannot be above the full mark of %(full)s.")
        yield "pass_mark", text % {"full": as_text(owner.full_mark)}
    elif owner.pass_mark is not None:
        yield from _within("pass_mark", owner.pass_mark, 0, owner.full_mark)


def _within(
    field: str, value: Decimal, least: int, most: Decimal | int, places: int = MAX_PLACES
) -> Iterator[tuple[str, str]]:
    if not least <= value <= most:
        yield field, _("Enter a number from %(least)s to %(most)s.") % {"least": least, "most": as_text(most)}
    elif value != round(value, places):
        yield field, _("Enter at most %(places)s decimal places.") % {"places": places}
