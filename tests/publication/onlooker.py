"""A visitor with no account, who reads every public page and file and joins what they say."""

import io
import json
import re
from collections import defaultdict
from functools import cache
from itertools import pairwise
from urllib.parse import urldefrag, urljoin

import docx
import openpyxl
from django.http import HttpResponse
from django.urls import reverse
from lxml import html

from tests.publication.steps import rows, text_of, visitor
from transfer_portal.catalog.models import Major

STUDENT_NUMBER = re.compile(r"\d{4}[\d*]{4}\d\d")
RECEIPT_CODE = re.compile(r"\w{4}-\w{4}-\w{4}")


def crawl(*addresses, language="en"):
    """The response at each of these addresses, and at all under /rounds/ that they lead to."""
    client, found, waiting = visitor(language=language), {}, list(addresses)
    while waiting:
        if (address := waiting.pop()) in found:
            continue
        response = client.get(address)
        # A streamed answer could be read only once.
        found[address] = response = HttpResponse(response.getvalue(), headers=response.headers)
        if response["Content-Type"].startswith("text/html") and response.content:
            links = html.fromstring(response.text).xpath("//a/@href")
            links = [urldefrag(urljoin(address, to)).url for to in links]
            waiting += [link for link in links if link.startswith("/rounds/") and "sort=" not in link]
    return found


def table_rows(response):
    """Every row of every table in a page, a Word file or an Excel file."""
    kind, content = response["Content-Type"], response.getvalue()
    if "spreadsheetml" in kind:
        sheets = openpyxl.load_workbook(io.BytesIO(content), read_only=True)
        return [[str(cell or "") for cell in row] for sheet in sheets for row in sheet.values]
    if "wordprocessingml" in kind:
        found = docx.Document(io.BytesIO(content)).element.xpath("//w:tr")
        return [["".join(cell.xpath(".//w:t/text()")) for cell in row.tc_lst] for row in found]
    if kind.startswith("text/html") and content:
        found = html.fromstring(response.text).xpath("//tr")
        return [[cell.text_content().strip() for cell in row] for row in found]
    return []


def people_in(lines):
    return {pair for line in lines for pair in pairwise(line) if STUDENT_NUMBER.fullmatch(pair[0])}


def turned_away(round, found):
    """By address: the numbers and names that are in its tables, but not among the newest transfers."""
    newest = reverse("publication:latest", args=[round.pk])
    pages = [found[address] for address in found if re.fullmatch(rf"{newest}(\?page=\d+)?", address)]
    winners = people_in(line for page in pages for line in rows(page.text, "transfers"))
    assert winners
    others = {address: people_in(table_rows(response)) - winners for address, response in found.items()}
    return {address: people for address, people in others.items() if people}


def mentions(words, found):
    """The addresses at which any of these stands, in a table or not."""
    texts = {address: text_of(response) for address, response in found.items()}
    return {address for address, text in texts.items() if any(word in text for word in words)}


def paired_with_codes(round):
    """The code of each number and name that can have no other, going by the lists and the audit files.

    Beyond those it uses the majors' codes and each plan's cohorts, which the round's page gives.
    """
    client = visitor()

    def get(route, *args):
        return client.get(reverse(f"publication:{route}", args=[round.pk, *args]))

    on_lists, in_files, cohorts = defaultdict(set), defaultdict(set), defaultdict(list)
    homes, chosen = {}, {}
    codes_of_majors = {major.name_en: major.code for major in Major.objects.all()}
    cohorts_of_plans = {plan.engine_id: plan.cohorts for plan in round.plans.with_terms() if plan.cohorts}
    plans = {plan.name_en: plan.engine_id for plan in round.announcements.first().plans.all()}
    for version in range(1, round.announcements.count() + 1):
        if get("problem", version).status_code != 200:
            return {}
        page, turns = html.fromstring(get("everything", version).text), {}
        has_eligibility = bool(page.xpath("//table[starts-with(@id, 'out-') or contains(@id, '-in')]"))
        # The plans' articles come first, in the order of the list of their names in the audit files.
        names = dict(zip(page.xpath("//article"), page.xpath("//details//li/code/text()"), strict=False))
        for table in page.xpath("//article//table"):
            article = table.xpath("ancestor::article")[0]
            first, last = table.get("id").split("-")
            kind, place = (last, names[article]) if first.isdecimal() else (first, last)
            turns[place] = re.findall(r"(\w[\w ]*): (\d+) ranked", article.text_content())
            for line in rows(html.tostring(table), table.get("id")):
                if STUDENT_NUMBER.fullmatch(line[0]):
                    more = (codes_of_majors[line[3]], line[-1] if turns[place] else "") if line[3:] else ()
                    on_lists[tuple(line[:3])].add((version, kind, place, *more))
        problem, outcome = (json.loads(get(name, version).text) for name in ("problem", "outcome"))
        rankings = {major["id"]: major["in"] for major in problem["majors"]}
        cutoffs = outcome.get("in_cutoffs") or {
            name: len({*ranking} & {*outcome["in_eligible"]}) for name, ranking in rankings.items()
        }
        for major in problem["majors"]:
            home = major["id"].split("/")[0]
            for code in major["out"]:
                own = [name for name, ranking in rankings.items() if code in ranking]
                own = problem.get("choices", {}).get(code, own)
                homes[code], chosen[code] = home, set(own)
                cohorts[code] += [{*cohorts_of_plans[name]} for name in own if name in cohorts_of_plans]
                parts = {name: {*of} for name, of in cohorts_of_plans.items() if name.startswith(f"{home}/")}
                cohorts[code].append(parts.get(major["id"]) or {*round.cohorts}.difference(*parts.values()))
                lines = in_files[code]
                if code in outcome["out_eligible"] and not major.get("free_exit"):
                    lines.add((version, "out", home))
                within = [name for name in own if rankings[name].index(code) < cutoffs[name]]
                if within and has_eligibility:
                    lines.add((version, "in", within[0]))
                if code in outcome["transferred"]:
                    labels = [label for label, count in turns[within[0]] for _ in range(int(count))]
                    turn = labels[rankings[within[0]].index(code)] if labels else ""
                    lines.add((version, "arriving", within[0], home, turn))

    applied_from, applied_to = {}, defaultdict(set)
    for *plan, number, name, cohort, home in table_rows(get("applicants"))[1:]:
        applied_from[number, name, cohort] = codes_of_majors[home]
        applied_to[number, name, cohort] |= {plans[one] for one in plan}
    by_lines = defaultdict(list)
    for code, lines in in_files.items():
        by_lines[frozenset(lines)].append(code)

    @cache
    def candidates(person):
        return [
            code
            for code in by_lines[frozenset(on_lists.get(person, ()))]
            if all(person[2] in allowed for allowed in cohorts[code])
            and applied_from.get(person, homes[code]) == homes[code]
            and applied_to[person] in (set(), chosen[code])
        ]

    def seat(person, holders, tried):
        """Give the person a code that is not in `tried`, moving others on if need be."""
        for code in candidates(person):
            if code not in tried:
                tried.add(code)
                if code not in holders or seat(holders[code], holders, tried):
                    holders[code] = person
                    return True
        return False

    holders = {}
    assert all(seat(person, holders, set()) for person in {*on_lists, *applied_from})

    def has_no_other(code):
        others = {one: person for one, person in holders.items() if one != code}
        return not any(
            one not in others or seat(others[one], dict(others), {one})
            for one in candidates(holders[code])
            if one != code
        )

    return {person[:2]: code for code, person in holders.items() if has_no_other(code)}
