"""The report's sentences, and the order of its sections."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from transfer_portal.core.language import join_names, join_sentences
from transfer_portal.planning.figures import percent
from transfer_portal.reports import tables
from transfer_portal.reports.counts import Movement, Report
from transfer_portal.rounds.models import Round, Stage

MAIN_FLOWS = 10
LEADERS = 3


@dataclass(frozen=True)
class Section:
    key: str
    title: str
    text: str
    tables: list[tables.Table]


def title(report: Report) -> str:
    if report.year:
        return _("Report on changes of major, %(year)s") % {"year": report.year}
    return _("Report on changes of major")


def conclusion(report: Report) -> str:
    total = report.total
    if not total.applicants:
        return _("Nobody applied to change major.")
    text = _("Of %(applicants)s applicants, %(transfers)s changed major: a success rate of %(rate)s%%.")
    if report.year:
        text = _(
            "In %(year)s, %(transfers)s of %(applicants)s applicants changed major: "
            "a success rate of %(rate)s%%."
        )
    values = {"applicants": total.applicants, "transfers": total.transfers, "rate": total.rate}
    sentences = [text % (values | {"year": report.year})]
    if (before := report.year_before()) and before.applicants:
        text = _("The year before, %(transfers)s of %(applicants)s did (%(rate)s%%).")
        sentences.append(
            text % {"applicants": before.applicants, "transfers": before.transfers, "rate": before.rate}
        )
    return join_sentences(sentences)


def sections(report: Report) -> list[Section]:
    majors = {pk: str(major) for pk, major in report.majors.items()}
    flows = [tables.college_flows(report, MAIN_FLOWS), tables.major_flows(report, MAIN_FLOWS)]
    found = [
        ("overall", _("The overall picture"), join_sentences(_overall(report)), []),
        (
            "colleges",
            _("The colleges"),
            _leaders(report.by_college, report.colleges),
            [tables.colleges(report)],
        ),
        ("majors", _("The majors"), _leaders(report.by_major, majors), [tables.majors(report)]),
        ("flows", _("Where students went"), _crossing(report), flows),
        ("revocations", _("Revoked transfers"), _revoked(report), [tables.revocations(report)]),
        ("trend", _("The trend over rounds"), _trend(report), [tables.trend(report)]),
    ]
    return [Section(key, name, text, [one for one in own if one.rows]) for key, name, text, own in found]


def definitions(report: Report) -> list[tuple[str, str]]:
    found = [
        (_("Year"), _("A round belongs to the year in which it opened. Only final rounds are counted.")),
        (
            pgettext("report", "Applicants"),
            _(
                "Each student once in each round, with those refused or not ranked, "
                "and without those who withdrew."
            ),
        ),
        (
            pgettext("report", "Transferred"),
            _("Those on the final list whose transfer has not been revoked."),
        ),
        (pgettext("report", "Success rate"), _("Those who transferred, as a share of those who applied.")),
        (
            pgettext("report", "Net gain"),
            _("Those who joined less those who left. A move within a college counts on both of its sides."),
        ),
        (_("Majors and colleges"), _("They are named as in the last announcement that has them.")),
    ]
    if report.has_several_choices:
        text = _("Applicants count under their first choice, and transfers under the major that they joined.")
        rate = _("The share of those who put a major first who joined that major.")
        found[4:4] = [
            (_("Several choices"), text),
            (pgettext("report", "First choices met"), rate),
        ]
    return found


def _overall(report: Report) -> Iterator[str]:
    total, names = report.total, [str(round) for round in report.rounds]
    yield _("This report covers: %(rounds)s.") % {"rounds": join_names(names, len(names))}
    if report.year:
        begun = Round.objects.filter(opens_at__year=report.year).exclude(stage=Stage.DRAFT)
        if unfinished := [str(round) for round in begun if not round.is_closed]:
            yield _("Not final yet, and so left out: %(rounds)s.") % {"rounds": join_names(unfinished)}
    if report.students < total.applicants:
        text = _("Some applied in more than one round, so the applicants are %(count)s different students.")
        yield text % {"count": report.students}
    if total.excluded:
        yield _("Applicants who were refused or not ranked: %(count)s.") % {"count": total.excluded}
    if total.withdrawn:
        yield _("Students who withdrew, and are not counted as applicants: %(count)s.") % {
            "count": total.withdrawn
        }
    if report.has_several_choices and total.transfers:
        later = report.overall.by_later_choice
        text = _("Of those who transferred, %(first)s got their first choice and %(later)s a later one.")
        yield text % {"first": total.transfers - later, "later": later}


def _leaders(movements: Mapping[int, Movement], names: Mapping[int, str]) -> str:
    def sentence(text: str, figure: Callable[[Movement], int]) -> str:
        """Those who tie with the last of the leaders are named too."""
        ranked = sorted(((figure(one), pk) for pk, one in movements.items() if figure(one) > 0), reverse=True)
        leaders = [(count, pk) for count, pk in ranked if count >= ranked[:LEADERS][-1][0]]
        named = [
            pgettext("report", "%(name)s (%(count)s)") % {"name": names[pk], "count": n} for n, pk in leaders
        ]
        return text % {"names": join_names(named, 2 * LEADERS)} if named else ""

    net = [
        sentence(_("The largest net gains: %(names)s."), lambda one: one.net),
        sentence(_("The largest net losses: %(names)s."), lambda one: -one.net),
    ]
    wanted = sentence(_("Most applied to: %(names)s."), lambda one: one.applying_in)
    return join_sentences([wanted, *(net if any(net) else [_("None gained or lost students on balance.")])])


def _crossing(report: Report) -> str:
    if not (transfers := report.total.transfers):
        return _("Nobody changed major.")
    count = sum(count for _pair, count in report.flows(report.college_of))
    text = _(
        "Of those who transferred, %(count)s went to another college (%(share)s%%), "
        "and %(rest)s stayed in their own."
    )
    return text % {"count": count, "share": percent(count, transfers), "rest": transfers - count}


def _revoked(report: Report) -> str:
    total = report.total
    if not total.revoked:
        return _("No transfer was revoked after the list became final.")
    text = _(
        "The final lists named %(listed)s students. "
        "Revocations since then: %(revoked)s, which leaves %(left)s."
    )
    return text % {"listed": total.listed, "revoked": total.revoked, "left": total.transfers}


def _trend(report: Report) -> str:
    rounds = [one for one in report.trend.values() if one.applicants]
    if len(rounds) < 2:
        return _("There is no earlier round to compare with.")
    before, last = rounds[-2:]
    text = _(
        "From the round before to the latest, applicants went from %(applied)s to %(applicants)s, "
        "and the success rate from %(old)s%% to %(new)s%%."
    )
    return text % {
        "applied": before.applicants,
        "applicants": last.applicants,
        "old": before.rate,
        "new": last.rate,
    }
