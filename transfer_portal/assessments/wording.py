"""A scheme in plain sentences. templates/assessments/scheme_in_words.html shows them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from transfer_portal.assessments.arithmetic import most_points, percentage
from transfer_portal.assessments.designs import MAX_STEPS, Design, key_of
from transfer_portal.assessments.models import Scheme, Step
from transfer_portal.catalog.facts import COLUMN, COURSE, fact_label
from transfer_portal.core.decimals import as_text
from transfer_portal.core.language import join_names
from transfer_portal.intake.terms import Limit
from transfer_portal.rounds.models import AdmissionPlan, Round, TieRule


@dataclass(frozen=True)
class StepRow:
    name: str
    source: str
    full_mark: str
    weight: str
    pass_mark: str


@dataclass(frozen=True)
class Words:
    """Each of the `topics` is a heading with its sentences."""

    rows: list[StepRow]
    topics: list[tuple[str, list[str]]]
    note: str


def in_words(scheme: Scheme, plans: Sequence[AdmissionPlan] | None = None) -> Words:
    """`plans`, with their quotas, are those to speak of: by default all of the scheme's."""
    steps = list(scheme.steps.all())
    plans = Design.of(scheme).plans if plans is None else plans
    topics = {
        _("How the total is made"): _total(scheme, steps),
        _("How marks are given"): (sentence for step in steps for sentence in _marking(step)),
        _("Who goes on"): _shortlists(scheme.round, steps, plans),
        _("Who is not ranked"): _exclusions(scheme, steps),
        _("Order and ties"): _order(scheme, steps),
    }
    said = [(heading, found) for heading, sentences in topics.items() if (found := list(sentences))]
    return Words([row_of(step) for step in steps], said, scheme.note)


def row_of(step: Step) -> StepRow:
    sources: dict[str, str] = {
        Step.Source.MARKS: _("Marked by the college"),
        Step.Source.PANEL: _("A panel of assessors"),
        Step.Source.FACT: _("From the roster: %(fact)s") % {"fact": fact_label(step.fact)},
    }
    if step.is_bonus:
        weight = _("Bonus of up to %(points)s") % {"points": as_text(step.weight)}
    else:
        weight = f"{_figure(percentage(step.weight))}%"
    return StepRow(step.name, sources[step.source], as_text(step.full_mark), weight, as_text(step.pass_mark))


def _figure(value: Fraction) -> str:
    """Exact: a weight, or the points that it stands for, is a decimal or a third of one."""
    if 10**12 % value.denominator == 0:
        return as_text(Decimal(value.numerator) / value.denominator)
    if value.denominator == 3:
        return f"{int(value) or ''}{'⅓⅔'[value.numerator % 3 - 1]}"
    return f"{_figure(3 * value)} ÷ 3"


def _term(scheme: Scheme, step: Step) -> str:
    most = most_points(scheme, step)
    if step.full_mark == scheme.full_mark and not step.is_bonus:
        return step.name if step.weight == 100 else f"{step} × {row_of(step).weight}"
    if most == step.full_mark:
        return step.name
    divisor = "" if step.full_mark == 1 else f" ÷ {as_text(step.full_mark)}"
    return f"{step}{divisor} × {_figure(most)}"


def _total(scheme: Scheme, steps: Sequence[Step]) -> Iterator[str]:
    yield _("Total = %(sum)s") % {"sum": " + ".join(_term(scheme, step) for step in steps if step.weight)}
    full = {"full": as_text(scheme.full_mark)}
    if any(step.is_bonus for step in steps):
        yield _("The total is out of %(full)s, and bonuses come on top.") % full
    else:
        yield _("The total is out of %(full)s.") % full
    if unweighted := [step.name for step in steps if not step.weight]:
        yield _("Marked, but not added to the total: %(steps)s.") % {"steps": _names(unweighted)}
    places = ngettext("%(count)s decimal place", "%(count)s decimal places", scheme.places)
    to = {"places": places % {"count": scheme.places} if scheme.places else _("a whole number")}
    if any(step.has_panel for step in steps):
        yield _("A panel's mark and the total are each rounded half up to %(places)s.") % to
    else:
        yield _("The total is rounded half up to %(places)s.") % to


def _marking(step: Step) -> Iterator[str]:
    values = {"step": step, "count": step.panel_size, "fact": fact_label(step.fact)}
    if step.has_panel and step.panel_rule == Step.PanelRule.TRIMMED:
        text = _(
            "%(step)s: a panel of at least %(count)s scores, each assessor alone. "
            "One highest and one lowest score are dropped, and the mean of the rest is the mark."
        )
    elif step.has_panel:
        text = _("%(step)s: a panel of at least %(count)s scores, each assessor alone. The mean is the mark.")
    elif step.fact.startswith(COLUMN):
        text = _(
            "%(step)s: the roster's “%(fact)s” is the mark. "
            "Where it says yes or no, yes counts as the full mark and no as 0."
        )
    elif step.fact.startswith(COURSE):
        text = _("%(step)s: the best attempt at the course counts, and a course not taken counts as 0.")
    elif step.is_bonus and step.source == Step.Source.MARKS:
        text = _("%(step)s: a candidate with no mark gets no bonus, and is still ranked.")
    else:
        return
    yield text % values


def _shortlists(round: Round, steps: Sequence[Step], plans: Sequence[AdmissionPlan]) -> Iterator[str]:
    if not any(step.shortlist_multiple for step in steps):
        return
    for place, step in enumerate(steps):
        if not step.shortlist_multiple:
            continue
        yield _(
            "%(step)s takes %(multiple)s times each plan's seats, rounded up: "
            "those with the most points from %(earlier)s."
        ) % {
            "step": step,
            "multiple": as_text(step.shortlist_multiple),
            "earlier": _names([one.name for one in steps[:place] if one.weight]),
        }
        if step.line_ties == Step.LineTies.GPA:
            yield _(
                "Of those who tie at the line, the higher GPA goes through. "
                "If GPA cannot separate them, they all do."
            )
        else:
            yield _("All who tie at the line go through.")
    if round.takes_choices_in_turn:
        yield _("A shortlist takes first choices first. Later choices fill, in turn, the places left.")
    rooms = [
        (plan.limit, plan.quota.ceiling if plan.quota else None if plan.limit == Limit.NONE else plan.seats)
        for plan in plans
    ]
    if any(limit == Limit.CEILING and room is not None for limit, room in rooms):
        if round.reuses_seats:
            yield _(
                "Under a head-count ceiling, the seats here are the room below the ceiling, "
                "and one more for each student who has applied to leave the major."
            )
        else:
            yield _("Under a head-count ceiling, the seats here are the room below the ceiling.")
    if any(room is None for _limit, room in rooms):
        yield _("Where a plan has no limit on seats, everybody who is still in the running goes on.")


def _exclusions(scheme: Scheme, steps: Sequence[Step]) -> Iterator[str]:
    for step in steps:
        if step.pass_mark:
            text = _("A candidate with less than %(mark)s in %(step)s goes no further, and is not ranked.")
            yield text % {"mark": as_text(step.pass_mark), "step": step}
    if scheme.pass_mark:
        text = _("A candidate whose total is below %(mark)s is not ranked.")
        yield text % {"mark": as_text(scheme.pass_mark)}
    if sat := [step.name for step in steps if step.is_sat and not step.is_bonus]:
        yield _("A candidate who is absent from any of these is not ranked: %(steps)s.") % {
            "steps": _names(sat)
        }


def _order(scheme: Scheme, steps: Sequence[Step]) -> Iterator[str]:
    round = scheme.round
    if round.takes_choices_in_turn:
        yield _(
            "First choices are ranked before later ones, and within each turn the higher total goes first."
        )
    else:
        yield _("The higher total goes first.")
    rules: dict[str, str] = {
        TieRule.GPA_THEN_LOTTERY: _("the higher GPA goes first, and then a lottery decides"),
        TieRule.LOTTERY: _("a lottery decides"),
        TieRule.REFUSE: _("the college must separate them before it signs the list"),
    }
    rule = {"rule": rules[round.tie_rule]}
    if not scheme.tie_keys:
        yield _("Where totals are equal, %(rule)s.") % rule
        return
    names = {key_of(step): step.name for step in steps}
    keys = _names([names.get(key) or fact_label(key) for key in scheme.tie_keys])
    yield _("Equal totals go by these in order, the higher first: %(keys)s.") % {"keys": keys}
    yield _("Where candidates still tie, %(rule)s.") % rule


def _names(names: list[str]) -> str:
    return join_names(names, most=MAX_STEPS)
