from collections import Counter
from collections.abc import Mapping
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.catalog.importing import CatalogImporter
from transfer_portal.catalog.lookups import StoredColleges, college_key, majors_state
from transfer_portal.catalog.models import Major
from transfer_portal.catalog.resources import CollegeResource, MajorResource
from transfer_portal.sheets import MAJORS, MajorRow, Messages, Reading, template
from transfer_portal.sheets.across_rows import report_repeat
from transfer_portal.sheets.matching import name_key, number_key
from transfer_portal.uploads.plans import Plan

LONGEST_CODE = 30


class MajorsImporter(CatalogImporter):
    kind, sheet_kind, model = "majors", MAJORS, Major
    title = _("Upload majors")
    intro = _("Majors are matched by their code. Those that are not in the file stay as they are.")
    hints = {
        "code": _("Such as 080901."),
        "name": "",
        "college": _("A college that is new is added."),
        "english_name": _("Shown on the English pages."),
        "college_english_name": _("Once for each college is enough."),
    }
    subject_label = _("Major or college")
    labelled_by = (Major,)

    def back_url(self) -> str:
        return reverse("catalog:majors")

    def template(self) -> bytes:
        names = ["code", "name", "college", "english_name", "college_english_name"]
        majors = Major.objects.values_list("code", "name", "college__name", "name_en", "college__name_en")
        return template(MAJORS, (dict(zip(names, major, strict=True)) for major in majors))

    def state(self) -> object:
        return majors_state()

    def plan(self, reading: Reading[MajorRow], options: Mapping[str, Any]) -> Plan:
        messages, resource = reading.messages, MajorResource()
        rows = _by_code([row for row in reading.rows if not row.faulty], list(resource.stored), messages)
        colleges = _colleges(list(rows.values()), messages)
        records = [
            {"code": code, "name": row.name, "college": colleges[college_key(row.college)]["name"]}
            | ({"name_en": row.english_name} if "english_name" in row.origin.columns else {})
            for code, row in rows.items()
        ]
        changes = resource.preview(records)
        plan = Plan(messages, changes, unchanged=len(records) - len(changes))
        self.warn_of_effects(plan, rows)
        names = Counter(name_key(major.name) for code, major in resource.stored.items() if code not in rows)
        names.update(name_key(row.name) for row in rows.values())
        for row in (rows[str(change.key)] for change in changes if "name" in change.after):
            if names[name_key(row.name)] > 1:
                text = gettext("Another major has this name, so other files must give these majors by code.")
                messages.warning(text, row, "name", harmless=True)
        plan.data["major_count"] = len(changes)
        plan.changes += CollegeResource().preview({one["name"]: one for one in colleges.values()}.values())
        return plan

    def apply(self, plan: Plan, reason: str) -> None:
        majors, colleges = plan.changes[: plan.data["major_count"]], plan.changes[plan.data["major_count"] :]
        self.require_same_effects(plan)
        CollegeResource().write(colleges)
        MajorResource().write(majors)


def _by_code(rows: list[MajorRow], stored: list[str], messages: Messages) -> dict[str, MajorRow]:
    alike = {number_key(code): code for code in stored}
    found: dict[str, MajorRow] = {}
    for row in rows:
        code = row.code if row.code in stored else alike.get(number_key(row.code), row.code)
        if code != row.code:
            text = gettext("Leading zeros or capitals differ; it is matched to the major that fits.")
            messages.warning(text, row, "code", f"{row.code} → {code}", harmless=True)
        if len(code) > LONGEST_CODE:
            text = gettext("This is longer than %(limit)d characters. Shorten it.")
            messages.error(text % {"limit": LONGEST_CODE}, row, "code")
        if found.setdefault(code, row) is not row:
            report_repeat(row, found[code], "code", messages)
    return found


def _colleges(rows: list[MajorRow], messages: Messages) -> dict[str, dict[str, str]]:
    """The record of the college that each spelling stands for."""
    stored = StoredColleges()
    by_name: dict[str, dict[str, str]] = {}
    spellings = {}
    for row in rows:
        known = stored.get(row.college)
        name = known.name if known else row.college
        if stored and not known:
            text = gettext("This college is new and will be added. Check that it is not a misspelling.")
            messages.warning(text, row, "college")
        record = spellings[college_key(row.college)] = by_name.setdefault(college_key(name), {"name": name})
        english = row.college_english_name
        if english and record.setdefault("name_en", english) != english:
            text = gettext("An earlier row gives this college another English name. Keep one of them.")
            messages.error(text, row, "college_english_name")
    return spellings
