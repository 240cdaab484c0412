"""Materials, answers and the phone number, from the student's form to those who read them."""

import csv
import io

import pytest
from django.urls import reverse

from tests.applications.test_choice_pages import address
from tests.applications.test_materials import ask
from tests.applications.test_pages import pdf
from tests.applications.test_plans import client_of
from transfer_portal.applications import services
from transfer_portal.applications.forms import ApplicationForm
from transfer_portal.applications.phones import normalise
from transfer_portal.applications.printing import Passage, fit
from transfer_portal.applications.services import Answers, submit
from transfer_portal.applications.summaries import summaries
from transfer_portal.audit.models import Entry
from transfer_portal.core import files
from transfer_portal.core.evidence import Sender, field_name
from transfer_portal.core.evidence_quota import EvidenceQuota
from transfer_portal.core.refusals import Refusal
from transfer_portal.rounds.models import AdmissionPlan, Round

CONSENT, PORTFOLIO, CODE = (field_name("material", name) for name in ("家长同意书", "作品集", "代码"))
BOOKS = field_name("reply", "读过哪些史书？")
PNG = b"\x89PNG\r\n\x1a\n picture"


def file(name, material="", content=None):
    stored = {"name": name, "digest": files.store(content or f"%PDF- {name}".encode())}
    return stored | ({"material": material} if material else {})


@pytest.fixture
def asking(choice_world):
    world = choice_world
    ask(world, [world.computing], {"代码": True}, {"会哪些语言？": False})
    ask(world, [world.history], {"作品集": True}, {"读过哪些史书？": True})
    ask(world, [world.computing, world.software, world.finance, world.history], {"家长同意书": True})
    return world


def hand_in(world):
    evidence = [
        file("画.pdf", "作品集"),
        file("程序.png", "代码", PNG),
        file("签字.pdf", "家长同意书"),
        file("奖状.pdf"),
    ]
    replies = {"读过哪些史书？": "史记", "会哪些语言？": "Python"}
    answers = Answers([world.history, world.computing], "理由", False, evidence, "", "13800138000", replies)
    return submit(world.student, world.round, answers, version=1)


@pytest.mark.parametrize(
    ("typed", "stored"),
    [
        ("１３８ ００１３　８０００", "13800138000"),
        ("\u202d+86 138-0013-8000\u202c", "13800138000"),
        ("（020）8411 2828", "020-84112828"),
        ("0535-6902143转12", "0535-6902143-12"),
        ("0535-6902143-12", "0535-6902143-12"),
        ("+86 10 6275 1234", "010-62751234"),
        ("00852 9123 4567", "+85291234567"),
        ("＋1 (202) 555-0143", "+12025550143"),
        *((wrong, "") for wrong in ("1380013800", "+86 1380013800", "84112828", "无", "١٣٨٠٠١٣٨٠٠٠", "+1")),
    ],
)
def test_a_phone_number_has_one_spelling(typed, stored):
    assert normalise(typed) == stored


def test_the_phone_is_required_only_where_somebody_will_call(world):
    client = client_of(world.student)
    url = reverse("applications:apply", args=[world.round.pk, world.history.pk])

    def errors(**typed):
        data = {"statement": "理由", "accepts_lower_year": "no", "version": 1, "step": "check", **typed}
        return list(client.post(url, data).context["form"].errors)

    assert (errors(), errors(phone="123")) == ([], ["phone"])
    Round.objects.update(reviewer="office")
    assert errors() == ["phone"]
    Round.objects.update(reviewer="")
    ask(world, [world.history], {"作品集": False})
    assert (errors(), errors(phone="13800138000")) == (["phone"], [])


def test_nothing_is_lost_between_an_error_other_choices_printing_and_the_receipt(asking):
    world, client = asking, client_of(asking.student)
    url = address(world, "form", world.history, world.computing)
    assert "作品集 (must be attached)" in client.get(address(world, "choose")).text
    assert [one.label for one in client.get(url).context["form"].material_fields] == [
        "家长同意书",
        "作品集",
        "代码",
    ]
    typed = {"statement": "理由", "version": 1, "phone": "138 0013 8000", BOOKS: "史记"}
    uploads = {PORTFOLIO: [pdf("坏.pdf", b"<html>"), pdf("画.pdf")], CODE: pdf("程序.pdf")}
    form = client.post(url, {**typed, **uploads, "step": "print"}).context["form"]
    assert set(form.errors) == {CONSENT, PORTFOLIO}
    assert [one["material"] for one in form.attached] == ["作品集", "代码"]

    other = address(world, "form", world.software)
    assert "will not be submitted: 画.pdf, 程序.pdf" in client.get(other).text
    kept = {"attached": form.signed_evidence()}
    client.post(other, {"statement": "理由", "version": 1, "step": "choose", **kept})
    assert client.get(url).context["form"][BOOKS].value() == "史记"

    printed = client.post(url, {**typed, **kept, "step": "print"}, follow=True).text
    assert all(text in printed for text in ("Printed before submission", "史记", "☐ 家长同意书", "☑ 作品集"))
    assert world.application.code not in printed

    check = client.post(url, {**typed, **kept, CONSENT: pdf("签字.pdf"), "step": "check"})
    assert f'name="{BOOKS}" value="史记"' in check.text
    kept = {"attached": check.context["form"].signed_evidence()}
    receipt = client.post(url, {**typed, **kept, "step": "submit"}, follow=True)
    assert receipt.context["application"].version == 2
    for page in (check, receipt):
        assert all(text in page.text for text in ("13800138000", "史记", "画.pdf", "程序.pdf", "签字.pdf"))
    logged = str(list(Entry.objects.values_list("before", "after")))
    assert "13800138000" not in logged
    assert "史记" not in logged


def test_the_chosen_route_decides_what_is_required_and_submitted(world):
    ordinary, veteran = world.plan_of(world.history), AdmissionPlan.objects.get(majors=world.history)
    veteran.materials = [{"name": "退役证", "required": True}]
    name = field_name("material", "退役证")

    sender = Sender(world.student, lambda: EvidenceQuota(world.student, [world.round.pk]))

    def form(route, **uploads):
        data = {"statement": "理由", "accepts_lower_year": "no", "version": 0, "route": route}
        plans = {"": [ordinary], "退役": [veteran]}
        files = {key: [upload] for key, upload in uploads.items()}
        bound = ApplicationForm(1, [world.history], plans, "2025", data=data, files=files, sender=sender)
        bound.is_valid()
        return bound

    assert form("").fields[name].help_text == "Required for the route: 退役."
    assert not form("").errors
    assert {name, "phone"} <= set(form("退役").errors)
    assert form("", **{name: pdf()}).answers().evidence == []


def test_the_service_refuses_what_is_missing_and_staff_see_what_earlier_applicants_lack(asking):
    world = asking
    answers = Answers([world.history], evidence=[file("画.pdf", "作品集")], replies={"读过哪些史书？": " "})
    with pytest.raises(Refusal) as refusal:
        submit(world.student, world.round, answers, version=1)
    assert refusal.value.reasons == ["Attach “家长同意书”.", "Answer the question “读过哪些史书？”."]
    assert summaries(world.application, world.college)[0].lacking == ["家长同意书", "代码"]

    hand_in(world)
    export = client_of(world.officer).get(address(world, "list"), {"export": "csv"}).getvalue()
    rows = {(row["Phone"], row["Still missing"]) for row in csv.DictReader(io.StringIO(export.decode()))}
    assert rows == {("13800138000", ""), ("", "家长同意书, 代码"), ("", "家长同意书, 作品集, 读过哪些史书？")}


def test_a_college_reads_and_downloads_only_what_its_plans_asked_for(asking):
    world, application = asking, hand_in(asking)
    home = world.add_staff("business", "钱进", world.business)
    # Neither renaming a material nor asking for another college's changes what was handed to a college.
    ask(world, [world.computing], {"家长同意书": True, "源代码": False, "作品集": False})
    ids = [world.round.pk, application.pk]
    secrets = {"画.pdf", "史记", "程序.png", "Python", "签字.pdf", "奖状.pdf"}
    for user, own, hidden in [
        (world.college, {"程序.png", "Python"}, ["作品集", "史书"]),
        (world.other_college, {"画.pdf", "史记"}, ["代码", "语言"]),
        (home, set(), ["作品集", "史书", "代码", "语言"]),
    ]:
        client = client_of(user)
        page = client.get(reverse("applications:detail", args=ids)).text
        assert {text for text in secrets if text in page} == own | {"签字.pdf", "奖状.pdf"}
        assert not [text for text in hidden if text in page]
        downloads = [client.get(reverse("applications:evidence", args=[*ids, 2, n])) for n in range(4)]
        names = [response.filename for response in downloads if response.status_code == 200]
        assert names == [*(name for name in own if "." in name), "签字.pdf", "奖状.pdf"]
        assert f"/2/{len(names)}/" not in page

    services.supplement(world.student, application, [file("新画.pdf", "作品集")] * 2)
    assert [one["name"] for one in summaries(application, world.college)[0].evidence].count("新画.pdf") == 1
    assert "新画.pdf" not in str(summaries(application, home)[0].evidence)


def test_a_supplement_a_paper_form_and_a_withdrawal_keep_the_online_answers(asking):
    world, application = asking, hand_in(asking)
    before = Answers.of(application)
    services.supplement(world.student, application, [file("补.pdf")])
    after = Answers.of(application)
    assert (after.phone, after.replies, after.evidence[:-1]) == (
        before.phone,
        before.replies,
        before.evidence,
    )

    services.enter_paper_applications(
        world.officer, world.round, [(application.student, Answers([world.history]))]
    )
    services.withdraw(world.student, world.round)
    application.refresh_from_db()
    last = Answers.of(application)
    assert (application.version, application.phone, last.phone) == (5, before.phone, before.phone)
    assert last.replies == {"读过哪些史书？": "史记"}
    assert [one["name"] for one in last.evidence] == ["画.pdf", "签字.pdf"]


def test_only_content_of_a_safe_kind_is_shown_in_the_browser(world):
    contents = {"a.png": PNG, "b.pdf": b"%PDF-1.7", "c.png": b"<html>", "d.heic": b"....ftypheic"}
    world.application.versions.update(evidence=[file(name, "", contents[name]) for name in contents])
    client, ids = client_of(world.college), [world.round.pk, world.application.pk, 1]
    served = [client.get(reverse("applications:evidence", args=[*ids, n]), {"inline": 1}) for n in range(4)]
    assert [one["Content-Disposition"].split(";")[0] for one in served] == ["inline"] * 2 + ["attachment"] * 2
    assert [one["Content-Type"] for one in served[:2]] == ["image/png", "application/pdf"]
    assert {one["X-Content-Type-Options"] for one in served} == {"nosniff"}


def test_the_printed_form_has_everything_and_a_colleges_copy_only_its_choice(asking):
    world, application = asking, hand_in(asking)
    client, url = client_of(world.student), address(world, "print")
    assert url in client.get(address(world, "receipt")).text

    def sheet(**query):
        return client.get(url, query).text.split("<article")[1]

    texts = [application.code, "History", "史记", "作品集", "Computer Science", "Python", "13800138000"]
    assert [text in sheet() for text in texts] == [True] * 7
    assert [text in sheet(major=world.computing.pk) for text in texts] == [False] * 4 + [True] * 3
    assert client.get(url, {"major": "x"}).status_code == 404
    services.withdraw(world.student, world.round)
    assert client.get(url).url == address(world, "receipt")


def test_long_texts_get_smaller_type_and_are_cut_only_if_that_is_not_enough():
    def fitted(*lengths):
        return fit([Passage("题", "字" * length) for length in lengths], rows=2)

    assert [fitted(length)[1:] for length in (500, 1500, 2400)] == [
        ("roomy", False),
        ("close", False),
        ("tight", False),
    ]
    cut = fitted(3000, 500, 20)
    assert cut.is_cut
    assert [passage.text.endswith("…") for passage in cut.passages] == [True, False, False]
