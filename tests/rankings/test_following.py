"""A total follows its parts, and a rank its total; or the list cannot be signed off."""

from dataclasses import replace
from decimal import Decimal

import pytest
from lxml import html

from tests.rankings.conftest import Clerk, fill_in, read, saved, workbook_of
from tests.rankings.sample import client_of, exclude
from tests.rankings.test_marking import set_gpas
from transfer_portal.allocation.services import start_run
from transfer_portal.audit.models import Entry
from transfer_portal.core.refusals import Refusal
from transfer_portal.notices.models import Notice
from transfer_portal.publication import objections
from transfer_portal.rankings import services
from transfer_portal.rankings.marks import Marks, Scoring
from transfer_portal.rankings.models import RankingEntry
from transfer_portal.rankings.reminders import tell_of_lapses
from transfer_portal.uploads.services import import_file

WEIGHTED = "笔试(30%),面试(70%),综合成绩,排名"
CLEAN = ("80,90,87,1", "80,80,80,2", "80,58,64.6,3")


def send(clerk, content, name="排名.csv"):
    world = clerk.world
    return import_file(
        world.officer, "rankings", name, content, round_id=world.round.pk, scope=clerk.state.slug
    )


def upload(clerk, header=WEIGHTED, rows=CLEAN):
    lines = (f"{one.student.number},{row}\n" for one, row in zip(clerk.applications, rows, strict=True))
    return send(clerk, f"学号,{header}\n{''.join(lines)}".encode())


def edit(clerk, index, parts=None, **cells):
    """As the page does: every row comes back, with some cells of one changed."""
    marks = [clerk.full.marks[pk] for pk in clerk.ids]
    rows = [Marks(one.rank, one.score, one.parts, one.exclusion, one.note) for one in marks]
    typed = {**rows[index].parts, **(parts or {})}
    given = {name: Decimal(value) for name, value in typed.items() if value is not None}
    rows[index] = replace(rows[index], parts=given, **cells)
    clerk.save(*rows)


def totals(clerk):
    found = {line.application.pk: line.entry.total for line in clerk.full.lines}
    return [found[pk] for pk in clerk.ids]


def sign(clerk):
    services.sign_off(clerk.world.officer, *clerk.key)


def assert_blocked(clerk, *indexes):
    with pytest.raises(Refusal, match="cannot be signed off") as refusal:
        sign(clerk)
    named = [
        index for index, one in enumerate(clerk.applications) if one.student.number in str(refusal.value)
    ]
    assert named == list(indexes)


def choose(clerk, follows):
    choices = {clerk.ids[index]: choice for index, choice in follows.items()}
    services.settle(clerk.world.officer, *clerk.key, choices)


def test_after_an_upheld_objection_the_total_and_the_rank_follow_the_interview(world):
    clerk = Clerk(world.reach("announced"))
    services.reopen(world.officer, *clerk.key, "改用成绩")
    upload(clerk)
    sign(clerk)
    objection = objections.raise_objection(world.other_student, world.round, "面试成绩登记有误")
    objections.answer(world.officer, objection, upheld=True, text="属实")
    services.reopen(world.officer, *clerk.key, "异议成立")
    edit(clerk, 2, {"面试": 98})
    assert (totals(clerk), clerk.order) == (["87", "80", "92.6"], [2, 0, 1])
    sign(clerk)


@pytest.mark.parametrize(
    ("header", "rows", "total"),
    [
        ("笔试(30%),面试(70%),综合成绩", ["81,90,87", "81,80,80", "80,58,65"], "93"),
        ("笔试,面试,总分", ["80,90,170", "80,80,160", "80,58,138"], "178"),
        ("笔试,面试,综合成绩", ["80,90,85", "80,80,80", "80,58,69"], "89"),
        ("笔试(30%),面试(70%),排名", ["80,90,1", "80,80,2", "80,58,3"], "92.6"),
    ],
    ids=["rounded", "added", "averaged", "ranks and no total"],
)
def test_a_total_follows_in_the_way_that_it_was_made(clerk, header, rows, total):
    upload(clerk, header, rows)
    edit(clerk, 2, {"面试": 98})
    assert (totals(clerk)[2], clerk.order) == (total, [2, 0, 1])
    sign(clerk)


def test_a_rank_follows_an_edited_total_and_a_new_tie_goes_to_the_rounds_rule(clerk):
    set_gpas(clerk, "3.0", "3.1", "3.9")
    upload(clerk, "综合成绩,排名", ["90,1", "80,2", "70,3"])
    edit(clerk, 2, score=Decimal(80))
    assert (clerk.order, len(clerk.full.ties)) == ([0, 2, 1], 1)
    edit(clerk, 1, score=Decimal(81))
    assert (clerk.order, clerk.full.ties) == ([0, 1, 2], [])


def test_ranks_that_still_agree_are_left_as_given(clerk):
    upload(clerk, "综合成绩,排名", ["90,4", "80,17", "80,30"])
    edit(clerk, 0, score=Decimal(95))
    assert [line.marks.rank for line in clerk.full.lines] == [4, 17, 30]


def test_totals_and_ranks_follow_new_weights(clerk):
    upload(clerk, rows=["60,90,81,1", "80,80,80,2", "100,58,70.6,3"])
    clerk.save(scoring=Scoring({"笔试": Decimal(70), "面试": Decimal(30)}))
    assert (totals(clerk), clerk.order) == (["69", "80", "87.4"], [2, 1, 0])


def test_a_corrected_part_lifts_an_applicant_over_the_pass_mark(clerk):
    upload(clerk)
    clerk.save(scoring=replace(clerk.full.scoring, pass_mark=Decimal(70)))
    assert clerk.order == [0, 1]
    edit(clerk, 2, {"面试": 98})
    assert clerk.order == [2, 0, 1]


def test_an_applicant_whose_exclusion_is_lifted_returns_by_total_not_by_an_old_rank(clerk):
    upload(clerk)
    edit(clerk, 0, exclusion="材料不全")
    edit(clerk, 2, {"面试": 98})
    edit(clerk, 1, {"面试": 95})
    edit(clerk, 0, exclusion="")
    assert clerk.order == [2, 1, 0]


def test_a_workbook_that_comes_back_with_one_part_changed(clerk):
    upload(clerk)
    book = workbook_of(clerk.world.officer, clerk.world.round, clerk.state.slug, "en")
    fill_in(book.active, "面试 (70%)", [90, 80, 98])
    said = " ".join(map(str, send(clerk, saved(book), "排名.xlsx").load_plan().messages))
    assert (totals(clerk), clerk.order) == (["87", "80", "92.6"], [2, 0, 1])
    assert "64.6 → 92.6" in said
    assert "The total is used" not in said
    assert "The rank decides" not in said

    # The same file now says a total that is neither the stored one nor the sum.
    send(clerk, saved(book), "排名.xlsx")
    assert_blocked(clerk, 2)


def test_a_column_that_is_not_the_total_does_not_order_the_stored_list(clerk):
    upload(clerk, "笔试(30%),面试(70%),平均分", ["100,60,80", "60,90,75", "50,50,50"])
    assert (totals(clerk), clerk.order) == (["72", "81", "50"], [1, 0, 2])
    sign(clerk)


@pytest.mark.parametrize(("follows", "order"), [(True, [2, 0, 1]), (False, [0, 1, 2])])
def test_a_total_that_disagrees_in_the_upload_waits_for_a_choice(clerk, follows, order):
    upload(clerk, rows=[*CLEAN[:2], "80,98,64.6,3"])
    assert_blocked(clerk, 2)
    choose(clerk, {2: follows})
    assert clerk.order == order
    sign(clerk)


def test_a_kept_total_is_asked_about_again_only_when_its_parts_change(clerk):
    rows = [*CLEAN[:2], "80,58,69.6,3"]
    upload(clerk, rows=rows)
    assert_blocked(clerk, 2)
    choose(clerk, {2: False})
    edit(clerk, 1, {"面试": 81})
    upload(clerk, rows=rows)
    assert clerk.state.status == "ready"
    edit(clerk, 2, {"面试": 98})
    assert totals(clerk)[2] == "69.6"
    assert_blocked(clerk, 2)


@pytest.mark.parametrize(
    ("header", "rows", "mend"),
    [
        ("笔试,面试,综合成绩", ["80,90,87", "70,80,77", "80,58,64.6"], {"score": Decimal(70)}),
        ("面试,综合成绩", ["90,87", "80,77", "58,64.6"], {"score": Decimal(70)}),
        ("笔试,面试,排名", ["80,90,1", "70,80,2", "80,58,3"], {"rank": 4}),
    ],
    ids=["no weights", "one part", "no total"],
)
def test_an_edited_part_that_nothing_can_follow_blocks_the_sign_off(clerk, header, rows, mend):
    upload(clerk, header, rows)
    assert clerk.state.status == "ready"
    edit(clerk, 2, {"面试": 98})
    edit(clerk, 2, note="已复核")
    assert_blocked(clerk, 2)
    with pytest.raises(Refusal, match="cannot be worked out"):
        choose(clerk, {2: True})
    choose(clerk, {2: False})
    assert clerk.state.status == "ready"
    edit(clerk, 2, {"面试": 97})
    assert_blocked(clerk, 2)
    edit(clerk, 2, **mend)
    sign(clerk)


@pytest.mark.parametrize("rank", [3, None])
def test_a_total_does_not_outlive_a_cleared_part(clerk, rank):
    upload(clerk, rows=CLEAN if rank else [row[:-1] for row in CLEAN])
    edit(clerk, 2, {"面试": None})
    assert_blocked(clerk, 2)


@pytest.mark.parametrize(("follows", "order"), [(True, [2, 0, 1]), (False, [0, 1, 2])])
def test_a_rank_against_the_totals_waits_for_a_choice(clerk, follows, order):
    upload(clerk, "综合成绩,排名", ["80,1", "70,2", "90,3"])
    assert_blocked(clerk, 2)
    choose(clerk, {2: follows})
    assert clerk.order == order
    sign(clerk)


def test_ranks_that_were_not_by_total_do_not_follow_and_are_asked_about_again(clerk):
    upload(clerk, "综合成绩,排名", ["80,1", "70,2", "90,3"])
    assert_blocked(clerk, 2)
    choose(clerk, {2: False})
    edit(clerk, 2, score=Decimal(99))
    assert clerk.order == [0, 1, 2]
    assert_blocked(clerk, 2)


def test_a_signature_does_not_cover_the_marks_of_one_who_was_excluded_elsewhere(clerk):
    world, returning = clerk.world, clerk.applications[2]
    upload(clerk, rows=[*CLEAN[:2], "80,98,64.6,3"])
    exclude(world, returning, "处分期内", "out")
    sign(clerk)
    exclude(world, returning, "", "out")
    assert clerk.state.status == "lapsed"
    assert_blocked(clerk, 2)


@pytest.mark.parametrize(("follows", "order"), [(True, [2, 0, 1]), (False, [0, 1, 2])])
@pytest.mark.parametrize("use", ["filled", "uploaded", "tie"])
def test_a_new_gpa_that_would_change_the_order_waits_for_a_choice(world, use, follows, order):
    clerk = Clerk(world.reach("ranking"), world.history, "out")
    set_gpas(clerk, "3.8", "3.5", "3.1")
    if use == "filled":
        services.fill_from_gpa(world.officer, world.round, world.history)
    else:
        upload(clerk, *(("绩点", ["3.8", "3.5", "3.1"]) if use == "uploaded" else ("排名", "111")))
    sign(clerk)
    set_gpas(clerk, "3.8", "3.5", "3.2")
    assert clerk.state.status == "signed-off"

    set_gpas(clerk, "3.8", "3.5", "3.9")
    assert clerk.state.status == "lapsed"
    edit(clerk, 0, note="已复核")
    assert clerk.order == [0, 1, 2]
    assert_blocked(clerk, 2)
    choose(clerk, {2: follows})
    edit(clerk, 0, note="")
    assert clerk.order == order
    sign(clerk)


def test_a_gpa_that_was_missing_when_a_tie_fell(clerk):
    set_gpas(clerk, "3.1", "3.5", None)
    clerk.save(1, 1, 1)
    set_gpas(clerk, "3.1", "3.5", "3.9")
    assert_blocked(clerk, 2)
    choose(clerk, {2: True})
    assert clerk.order == [2, 1, 0]


def options(clerk):
    """The form of the page of choices: its revision, and each option's field and value by label."""
    page = html.fromstring(client_of(clerk.world.college).get(clerk.state.url("check")).text)
    found = {label.text_content().strip(): label[0] for label in page.xpath("//label[@class='tick']")}
    return {
        text: {box.name: box.get("value"), "revision": clerk.state.stored.revision}
        for text, box in found.items()
    }


def post(clerk, data):
    return client_of(clerk.world.college).post(clerk.state.url("check"), data, follow=True).text


def test_the_college_chooses_on_a_page_and_each_choice_is_logged(clerk):
    college = clerk.world.college
    sent = upload(clerk, rows=["80,90,88,1", "80,80,80,2", "80,98,64.6,3"])
    assert "有 2 人" in read(clerk.world.officer, sent.get_absolute_url())
    assert clerk.state.url("check") in read(college, clerk.state.get_absolute_url())
    assert "（笔试 80、面试 98）" in read(college, clerk.state.url("check"))
    assert "at least one applicant" in post(clerk, {"revision": 1})

    first = options(clerk)
    assert "Change the total to 92.6" in post(clerk, first["Keep the total of 88"])
    assert "changed after you opened" in post(clerk, first["Change the total to 92.6"])
    assert "Ready to sign off" in post(clerk, options(clerk)["Change the total to 92.6"])
    assert (totals(clerk), clerk.order) == (["88", "80", "92.6"], [2, 0, 1])

    kept, changed = Entry.objects.filter(action="ranking.settle", actor_login=college.username).order_by("pk")
    assert kept.after[str(clerk.applications[0])][0].endswith("make 87. → Keep the total of 88")
    assert changed.after[str(clerk.applications[2])][0].endswith("→ Change the total to 92.6")


def test_a_choice_about_a_gpa_that_has_changed_again_is_refused(clerk):
    set_gpas(clerk, "3.8", "3.5", "3.1")
    clerk.save(1, 1, 1)
    sign(clerk)
    set_gpas(clerk, "3.8", "3.5", "3.6")
    tell_of_lapses()
    assert Notice.objects.filter(link=clerk.state.get_absolute_url()).count() == 1
    seen = options(clerk)["Use the new GPA (3.6)"]
    set_gpas(clerk, "3.8", "3.5", "3.9")
    assert "Choose again" in post(clerk, seen)
    assert clerk.order == [0, 1, 2]


def test_the_page_of_marks_says_what_followed(clerk):
    upload(clerk)
    client, url = client_of(clerk.world.college), clerk.state.url("edit")
    form = html.fromstring(client.get(url).text).xpath("//main//form")[0]
    page = client.post(url, {**dict(form.form_values()), f"part1-{clerk.ids[2]}": "98"}, follow=True).text
    name = clerk.applications[2].student.name
    assert f"from their parts: {name} 64.6 → 92.6" in page
    assert f"from the totals: {name} 3 → 1" in page


def store_as_released(clerk):
    """What an earlier release left after a part was edited: the old total and rank, and a signature."""
    clerk.world.round.ranking_lists.filter(pk=clerk.state.stored.pk).update(
        scoring={"weights": [["笔试", "30"], ["面试", "70"]], "pass_mark": ""}
    )
    marks = {"rank": 3, "score": "64.6", "parts": {"笔试": "80", "面试": "98"}}
    RankingEntry.objects.filter(ranking_list=clerk.state.stored, position=3).update(marks=marks, total="64.6")


def test_a_stored_list_keeps_its_order_and_is_checked_before_a_run(world):
    clerk = Clerk(world.reach("allocating"))
    store_as_released(clerk)
    assert clerk.order == [0, 1, 2]
    with pytest.raises(Refusal, match="marks to check: 1"):
        start_run(world.officer, world.round)


def test_a_stored_list_that_is_announced_goes_on_to_final(world):
    store_as_released(Clerk(world.reach("announced")))
    world.reach("final")
