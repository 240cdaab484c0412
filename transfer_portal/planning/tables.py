from collections.abc import Sequence
from typing import Any

import django_tables2 as tables
from django.utils.safestring import SafeString
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.core.components import tag
from transfer_portal.core.tables import NUMBER, TEXT
from transfer_portal.intake.labels import choice_label
from transfer_portal.planning import wording
from transfer_portal.planning.basis import TODAY, Changes
from transfer_portal.planning.calculations import Result
from transfer_portal.planning.comparison import Group
from transfer_portal.planning.figures import Figures
from transfer_portal.planning.models import Scenario
from transfer_portal.planning.names import Names
from transfer_portal.planning.tallies import Counts, Tally, has_changed
from transfer_portal.rounds.models import Quota, Round

Quotas = dict[str, Quota]


class ScenarioTable(tables.Table):
    number = tables.Column(linkify=("planning:scenario", [tables.A("round_id"), tables.A("pk")]))
    changes = tables.Column(_("Changes to quotas"), attrs=TEXT, orderable=False)
    adopted_at = tables.Column(_("Status"), empty_values=())
    saved_by = tables.Column()
    saved_at = tables.DateTimeColumn()

    class Meta:
        empty_text = _("No scenario has been saved yet.")

    def __init__(self, data: Any, quotas: Quotas) -> None:
        super().__init__(data)
        self.quotas = quotas

    def render_number(self, record: Scenario) -> str:
        return str(record)

    def render_changes(self, value: Changes) -> str:
        return wording.describe_changes(self.quotas, value, most=3)

    def render_adopted_at(self, value: object) -> SafeString:
        return tag(self.value_adopted_at(value), "good" if value else "neutral")

    def value_adopted_at(self, value: object) -> str:
        return gettext("Adopted") if value else gettext("Not adopted")


def change_table(quotas: Quotas, before: Changes, after: Changes) -> Figures:
    rows = [
        (
            wording.major_name(quotas, code),
            wording.limit_name(limit),
            wording.limit_value(before[code][limit]) if code in before else None,
            wording.limit_value(value),
        )
        for code, change in sorted(after.items())
        for limit, value in change.items()
    ]
    return Figures([_("Major"), _("Limit"), _("Before"), _("After")], rows, labels=2)


def effect_table(quotas: Quotas, after: Tally) -> Figures:
    """Only the majors where the changes make a difference."""
    rows = []
    for code in sorted(after["leaving"]):
        sides = after["leaving"][code], after["arriving"][code]
        if any(map(has_changed, sides)):
            cells = [(wording.count(side["transfers"]), wording.signed(side["extra"])) for side in sides]
            rows.append((wording.major_name(quotas, code), *cells[0], *cells[1]))
    headings = [_("Major"), _("Transferring out"), _("Change, out"), _("Transferring in"), _("Change, in")]
    table = Figures(headings, rows)
    table.empty_text = _("The same students transfer either way.")
    return table


def _by_choice(tally: Tally) -> list[int | str]:
    """A study that was stored before rounds had several choices has no such counts."""
    return [wording.count(spread) for spread in tally.get("by_choice", ())]


def choice_table(labels: Sequence[object], before: Tally, after: Tally) -> Figures | None:
    """How many get each choice, under two `labels`. There is none where nobody has a later choice."""
    pairs = enumerate(zip(_by_choice(before), _by_choice(after), strict=True), 1)
    rows = [(choice_label(position), *pair) for position, pair in pairs]
    total = [gettext("Total"), *(wording.count(one["total"]["transfers"]) for one in (before, after))]
    return Figures([_("Choice obtained"), *labels], rows, total=total) if rows else None


def _against_today(counts: Counts, applicants: int) -> list[object]:
    return [
        wording.count(counts["transfers"]),
        wording.rate(counts["transfers"], applicants),
        wording.count(counts["gained"]),
        wording.count(counts["lost"]),
    ]


AGAINST_TODAY = [_("Transfers"), _("Success rate (%)"), _("Students who gain"), _("Students who lose")]


def mechanism_table(comparison: Result, groups: Sequence[Group]) -> Figures:
    # Only searches differ in kind from row to row.
    has_search = any(group.tally["bound"] is not None for group in groups)
    rows = []
    for group in groups:
        tally = group.tally
        transfers, *others = _against_today(tally["total"], comparison["applicants"])
        counts = transfers, wording.signed(tally["total"]["extra"]), *others, *_by_choice(tally)
        rows.append((group.name, *[_kind_of_figure(comparison, tally)] * has_search, *counts))
    choices = map(choice_label, range(1, len(_by_choice(tally)) + 1))
    headings = [AGAINST_TODAY[0], _("Against today's rule"), *AGAINST_TODAY[1:], *choices]
    labels = [_("Mechanism"), *[_("Kind of result")] * has_search]
    return Figures([*labels, *headings], rows, labels=len(labels))


def _kind_of_figure(comparison: Result, tally: Tally) -> str:
    if comparison["draws"]:
        return gettext("Estimate")
    if tally["bound"] is None:
        return gettext("Exact")
    if tally["is_proven"]:
        return gettext("Proven best")
    return gettext("Best found; at most %(bound)s transfers") % {"bound": tally["bound"]}


def breakdown_table(round: Round, comparison: Result, key: str, side: str) -> Figures:
    today, chosen = comparison["methods"][TODAY.key], comparison["methods"][key]
    names = Names(round)
    name_of = names.leaving if side == "leaving" else names.arriving
    arriving = _("Plan") if round.has_plan_table else _("Applied major")

    def row(name: str, applicants: int, before: Counts, after: Counts) -> list[object]:
        return [name, applicants, *_against_today(before, applicants)[:2], *_against_today(after, applicants)]

    rows = [
        row(name_of(code), applicants, today[side][code], chosen[side][code])
        for code, applicants in sorted(comparison[side].items())
        if applicants
    ]
    headings = [
        _("Current major") if side == "leaving" else arriving,
        _("Applicants"),
        _("Today's rule: transfers"),
        _("Today's rule: success rate (%)"),
        *AGAINST_TODAY,
    ]
    total = row(gettext("Total"), comparison["applicants"], today["total"], chosen["total"])
    return Figures(headings, rows, total=total, orderable=not comparison["draws"])


class SeatTable(tables.Table):
    place = tables.Column(_("Order"), attrs=NUMBER)
    major = tables.Column(_("Major"))
    change = tables.Column(_("Changes to quotas"), attrs={"td": {"class": "nowrap"}})
    extra = tables.Column(_("Extra transfers"), attrs=NUMBER)
    gained = tables.Column(_("Students who gain"), attrs=NUMBER)
    lost = tables.Column(_("Students who lose"), attrs=NUMBER)
    kind = tables.Column(_("Kind of result"))
    action = tables.TemplateColumn(
        template_name="planning/seat_button.html", verbose_name=_("Scenario"), exclude_from_export=True
    )

    class Meta:
        orderable = False
        empty_text = _("Every limit already leaves room for all who applied.")


def seat_rows(quotas: Quotas, ranking: Result) -> list[dict[str, Any]]:
    return [
        {
            "place": place,
            "major": wording.major_name(quotas, seat["major"]),
            "change": f"{wording.limit_name(seat['limit'])} {seat['old']} → {seat['new']}",
            "extra": wording.signed(seat["total"]["extra"]),
            "gained": wording.count(seat["total"]["gained"]),
            "lost": wording.count(seat["total"]["lost"]),
            "kind": _kind_of_figure(ranking, seat),
            "helps": seat["total"]["extra"][1] > 0,
        }
        for place, seat in enumerate(ranking["seats"], 1)
    ]
