"""The report's tables, which the page, the Word file and the workbook share."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from transfer_portal.planning.figures import Figures, percent
from transfer_portal.publication.models import Transfer
from transfer_portal.reports.counts import Movement, Report, year_of
from transfer_portal.sheets import Sheet


@dataclass(frozen=True)
class Table:
    """The first `labels` columns hold words and the rest numbers. A heading may hold line ends for Word."""

    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    labels: int = 1
    total: Sequence[object] | None = None

    @property
    def headings(self) -> list[str]:
        return [heading.replace("\n", "") for heading in self.header]

    def sheet(self) -> Sheet:
        return Sheet(self.name, self.headings, [*self.rows, *([self.total] if self.total else [])], self.name)

    def figures(self) -> Figures:
        return Figures(self.headings, self.rows, labels=self.labels, total=self.total)


def colleges(report: Report) -> Table:
    """Those that gain most come first."""
    ordered = sorted(report.by_college.items(), key=lambda item: (-item[1].net, item[0]))
    rows = [([report.colleges[pk]], one) for pk, one in ordered]
    return _movements(report, _("Figures by college"), [_("College")], rows)


def majors(report: Report) -> Table:
    ordered = sorted(report.majors.values(), key=lambda major: (major.college_id, major.code))
    rows = [([report.colleges[one.college_id], str(one)], report.by_major[one.major_id]) for one in ordered]
    return _movements(report, _("Figures by major"), [_("College"), _("Major")], rows)


def _movements(report: Report, name: str, labels: list[str], rows: list[tuple[list[str], Movement]]) -> Table:
    columns = {
        "applying_out": pgettext("report", "Applied to leave"),
        "departures": pgettext("report", "Left"),
        "out_rate": pgettext("report", "Success out (%)"),
        "applying_in": pgettext("report", "Applied to join"),
        "arrivals": pgettext("report", "Joined"),
        "by_later_choice": pgettext("report", "Of them, by a later choice"),
        "in_rate": pgettext("report", "Success in (%)"),
        "net": pgettext("report", "Net gain"),
    }
    if report.has_several_choices:
        columns["applying_in"] = pgettext("report", "First choices")
        columns["in_rate"] = pgettext("report", "First choices met (%)")
    else:
        del columns["by_later_choice"]
    total = [_("In all"), *[""] * (len(labels) - 1)], report.overall
    *lines, last = ([*words, *(getattr(one, key) for key in columns)] for words, one in [*rows, total])
    return Table(name, [*labels, *columns.values()], lines, len(labels), last)


def college_flows(report: Report, most: int | None = None) -> Table:
    flows = report.flows(report.college_of)[:most]
    name = _("Main flows between colleges") if most else _("Transfers between colleges")
    header = [_("College left"), _("College joined")]
    return _flows(report, name, header, [([report.colleges[pk] for pk in pair], n) for pair, n in flows])


def major_flows(report: Report, most: int | None = None) -> Table:
    flows = report.flows(lambda major: major)[:most]
    name = _("Main flows between majors") if most else _("Transfers between majors")
    header = [_("Major left"), _("Major joined")]
    return _flows(report, name, header, [([str(report.majors[pk]) for pk in pair], n) for pair, n in flows])


def _flows(report: Report, name: str, labels: list[str], flows: list[tuple[list[str], int]]) -> Table:
    rows = [[*pair, count, percent(count, report.total.transfers)] for pair, count in flows]
    return Table(name, [*labels, pgettext("report", "Students"), _("Share of all transfers (%)")], rows, 2)


def revocations(report: Report) -> Table:
    counts = report.revocations
    rows = [[str(cause.label), counts[cause]] for cause in Transfer.Cause if cause in counts]
    header = [_("Why it was revoked"), pgettext("report", "Students")]
    return Table(_("Revocations by cause"), header, rows, total=[_("In all"), report.total.revoked])


def trend(report: Report) -> Table:
    columns = {
        "applicants": pgettext("report", "Applicants"),
        "listed": pgettext("report", "On the final list"),
        "revoked": pgettext("report", "Revoked"),
        "transfers": pgettext("report", "Transferred"),
        "rate": pgettext("report", "Success rate (%)"),
    }
    rows = [
        [str(year_of(round)), str(round), *(getattr(one, key) for key in columns)]
        for round, one in report.trend.items()
    ]
    return Table(_("Figures by round"), [_("Year"), _("Round"), *columns.values()], rows, 2)
