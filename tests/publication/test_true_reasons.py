"""Every figure in every reason, held against a count that uses neither the engine nor the explanations.

The count starts from the forms, the colleges' orders and the announced cut-offs, and applies them literally.
"""

import random
import re

import pytest

from tests.publication.plan_steps import change_plan
from tests.publication.steps import own_result, start_afresh
from tests.support.choice_world import ChoiceWorld
from tests.support.world import World
from transfer_portal.rankings.marks import Marks
from transfer_portal.rankings.models import RankingEntry
from transfer_portal.rankings.services import save_marks
from transfer_portal.rounds.models import Round

ORDINALS = ["first", "second", "third"]


def generate(shape, rule, mechanism, seed):
    """A round with up to three choices each, shuffled rankings and a few exclusions, announced."""
    chance = random.Random(seed)
    world = World() if shape == "head-counts" else ChoiceWorld(rule, "free" if shape == "seats" else "ranked")
    Round.objects.filter(pk=world.round.pk).update(max_choices=3, choice_rule=rule, mechanism=mechanism)
    majors = [world.computing, world.software, world.finance, world.history]
    for quota in world.round.quotas.all():
        quota.enrolled, quota.floor = 30, 0 if shape == "seats" else 30 - chance.choice([0, 1, 4])
        quota.ceiling = 30 + chance.choice([0, 1, 3, 8]) if shape == "head-counts" else None
        quota.save()
    for major in majors if shape != "head-counts" else ():
        limit = "ceiling" if shape == "mixed" and major in majors[:2] else "seats"
        change_plan(
            world, world.plan_of(major), seats=chance.randint(1, 6), limit=limit, takes_later_choices=True
        )
    world.round.refresh_from_db()
    for _ in range(22):
        home = chance.choice(majors)
        # The first majors are the popular ones, so that the last have seats left for later choices.
        others = [major for major in majors if major != home]
        others.sort(key=lambda major: majors.index(major) + chance.uniform(0, 3))
        world.applications.append(world.add_application(home, *others[: chance.choice([1, 2, 3, 3])]))
    world.reach("ranking")
    for application in chance.sample(world.applications, 4):
        plan = chance.choice(application.choices.all()).plan
        subject = plan if world.round.has_plan_table else plan.majors.get()
        save_marks(world.officer, world.round, subject, "in", {application.pk: Marks(exclusion="缺考")})
    world.rank_everyone()
    for ranking_list in world.round.ranking_lists.all():
        order = list(ranking_list.entries.filter(exclusion="").values_list("application", flat=True))
        ranking_list.entries.filter(exclusion="").delete()
        for rank, pk in enumerate(chance.sample(order, len(order)), 1):
            ranking_list.entries.create(application_id=pk, position=rank, marks={"rank": rank})
    world.rank_everyone = lambda: None
    return world.reach("announced")


class Count:
    """Students go by their application's id, and majors by their English name."""

    def __init__(self, world):
        self.in_turn = world.round.takes_choices_in_turn
        self.home = {one.pk: one.home_major.name_en for one in world.applications}
        self.form = {one.pk: [c.major.name_en for c in one.choices.all()] for one in world.applications}
        self.majors = {one.name_en: one for one in world.announcement.majors.all()}
        self.plans = {one.name_en: one for one in world.announcement.plans.all()}
        entries = RankingEntry.objects.filter(exclusion="").order_by("position")
        self.leaving, self.entering = {}, {}
        for name in self.majors:
            own = entries.filter(ranking_list__major__name_en=name)
            self.leaving[name] = list(own.values_list("application", flat=True))
            ranked = entries.filter(ranking_list__plan__majors__name_en=name)
            self.entering[name] = list(ranked.values_list("application", flat=True))
            self.entering[name].sort(key=lambda student, name=name: self.turn(student, name))
        self.out_cuts = {name: one.out_cutoff for name, one in self.majors.items()}
        self.has_both_kinds_of_limit = len({one.limit for one in self.plans.values()}) > 1
        self.in_cuts = {name: one.cutoff for name, one in self.plans.items()}
        self.placed = self.place(self.out_cuts, self.in_cuts)

    def turn(self, student, major):
        return self.form[student].index(major) if self.in_turn else 0

    def may_leave(self, student, out_cuts):
        home = self.home[student]
        return not self.majors[home].ranks_leavers or student in self.leaving[home][: out_cuts[home]]

    def offer(self, student, in_cuts):
        return next(
            (one for one in self.form[student] if student in self.entering[one][: in_cuts[one]]), None
        )

    def place(self, out_cuts, in_cuts):
        return {one: self.offer(one, in_cuts) if self.may_leave(one, out_cuts) else None for one in self.home}

    def with_cutoffs_reaching(self, student, major):
        home, out_cuts = self.home[student], dict(self.out_cuts)
        if not self.may_leave(student, out_cuts):
            out_cuts[home] = self.leaving[home].index(student) + 1
        reach = max(self.in_cuts[major], self.entering[major].index(student) + 1)
        return self.place(out_cuts, self.in_cuts | {major: reach})

    def head_count(self, major, placed):
        arrivals = list(placed.values()).count(major) if self.plans[major].limit == "ceiling" else 0
        departures = sum(bool(to) and self.home[one] == major for one, to in placed.items())
        return self.majors[major].enrolled + arrivals - departures

    def claims(self, student, major):
        """Each kind of sentence, with the values that it must give, or whether it is true."""
        if student not in self.entering[major]:
            return {".* left you out of its ranking for @. Its reason: 缺考": [major]}
        home, order, plan = self.home[student], self.entering[major], self.plans[major]
        ahead, form, got = order[: order.index(student)], self.form[student], self.placed[student]
        turn, offer = self.turn(student, major), self.offer(student, self.in_cuts)
        peers = [one for one in order if self.turn(one, major) == turn]
        admitted = [one for one in order if self.placed[one] == major]
        is_full = len(admitted) == plan.seats and set(admitted) <= set(ahead)
        earlier = sum(self.turn(one, major) < turn for one in admitted)
        can_leave, is_within = self.may_leave(student, self.out_cuts), len(ahead) < self.in_cuts[major]
        out_rank = self.leaving[home].index(student) + 1 if self.leaving[home] else 0
        then = self.with_cutoffs_reaching(student, major)
        moved = [one for one in then if then[one] != self.placed[one] and one != student]
        entering = sum(then[one] == major and one in ahead[self.in_cuts[major] :] for one in moved)
        leaving = sum(
            not self.placed[one] and one in self.leaving[home][self.out_cuts[home] : out_rank]
            for one in moved
        )
        among = f" among those who made it their {ORDINALS[turn]} choice" if self.in_turn else ""
        standing = "place in the order of admission to" if self.in_turn else "rank among those entering"
        between = len(ahead[self.in_cuts[major] :]) + max(0, out_rank - self.out_cuts[home] - 1)
        is_offered_better = offer in form[: form.index(major)]

        def ceiling(name, count, limit):
            most = self.majors[name].ceiling or self.majors[name].enrolled + self.plans[name].seats
            return int(count) == self.head_count(name, then) > most == int(limit)

        def floor(name, count, limit):
            return int(count) == self.head_count(name, then) < self.majors[name].floor == int(limit)

        def seats(name, count, limit):
            return int(count) == list(then.values()).count(name) > self.plans[name].seats == int(limit)

        room = (self.majors[major].ceiling or 0) - self.majors[major].enrolled
        in_place = [major, len(ahead) + 1, self.in_cuts[major]]
        out_place = not can_leave and [home, out_rank, self.out_cuts[home]]
        seats_and_rank = [major, plan.seats, peers.index(student) + 1, len(peers)]
        all_put_it_first = turn > 0 and all(self.form[one][0] == major for one in admitted)
        better_placed = sum(self.placed[one] not in (None, major) for one in ahead)
        some_are_held = any(not self.may_leave(one, self.out_cuts) for one in ahead)

        def floor_at(place):
            return lambda name, *figures: name == place and floor(name, *figures)

        return {
            f"@ has # seats?; you ranked # of #{among}.": seats_and_rank,
            "Every seat went to an applicant ranked above you.": is_full and not earlier,
            "Its seats went to students who put it first.": is_full and all_put_it_first,
            "Its seats went to students who put it higher than you did.": is_full and earlier == plan.seats,
            "Students who put it higher than you did took # of its seats, .*": is_full and [earlier],
            "# applicants? ahead of you got a higher choice, .*": [better_placed],
            "Some applicants above you could not leave .*": some_are_held,
            "You got a higher choice, .*": bool(got) and is_offered_better,
            "If you could have left your major, .*": not can_leave and is_offered_better,
            f"Your {standing} @ is #, and the cut-off is #.": in_place,
            "Your rank among those leaving @ is #, and the cut-off is #.": out_place,
            "Your rank is within the cut-off on both lists, .*": can_leave and is_within,
            "Your rank is beyond the cut-off on both lists.": not can_leave and not is_within,
            "You have transfer-out eligibility, but .*": can_leave and not is_within,
            "You have transfer-in eligibility, but .*": is_within and not can_leave,
            "To admit you, @ would also have to admit # more .*": [major, entering],
            "To let you go, @ must also release # more .*": [home, leaving],
            "Applicants ahead of you .* are not counted.": between > entering + leaving,
            "Your transfer would bring @ to # students, against a ceiling of #.": ceiling,
            "With you, @ would then have # students, against a ceiling of #.": ceiling,
            "Among them are applicants to @, which would reach # students, against a ceiling of #.": ceiling,
            "Your transfer would leave @ with # students, below its floor of #.": not got and floor_at(home),
            "Without you, @ would then have # students, below its floor of #.": not got and floor_at(home),
            "You would give up your seat in @, which would then have # students, .* of #.": floor_at(got),
            "Among them are students who would leave @, or give up .* left with #, .* of #.": floor,
            "@ has a fixed cap of # on transfers in, .*": len(admitted) == room and [major, room],
            "@ has a fixed cap of # on transfers out, and your rank there is #.": not can_leave
            and [home, self.majors[home].enrolled - self.majors[home].floor, out_rank],
            ".*“@”.* would admit #, but may admit #.": seats,
            "Students who join it on fixed or unlimited seats .*": self.has_both_kinds_of_limit,
        }


def match(pattern, sentence):
    """In a pattern, @ stands for a name and # for a number."""
    return re.fullmatch(pattern.replace("@", "(.*)").replace("#", r"(\d+)"), sentence)


def check(world):
    """Returns all that was said."""
    count, said = Count(world), []
    for application in world.applications:
        own = own_result(world, application)
        obtained = [one.major.name_en for one in own.accounts if one.choice.is_obtained]
        assert obtained == list(filter(None, [count.placed[application.pk]]))
        for account in own.accounts:
            assert account.reason
            if own.result.is_excluded:
                continue
            claims = count.claims(application.pk, account.major.name_en)
            for sentence in account.reason:
                matches = [(found, claims[one]) for one in claims if (found := match(one, sentence))]
                assert len(matches) == 1, sentence
                found, claim = matches[0]
                if isinstance(claim, list):
                    assert list(found.groups()) == [str(value) for value in claim], sentence
                else:
                    assert claim(*found.groups()) if callable(claim) else claim, sentence
                said.append(sentence)
    return " ".join(said)


@pytest.mark.parametrize("rule", ["in-turn", "parallel"])
@pytest.mark.parametrize(
    ("shape", "mechanism", "seed", "words"),
    [
        ("seats", "eaem-tie", 1, "took no seat here"),
        ("head-counts", "eaem-toe", 1, "To admit you"),
        ("head-counts", "em", 2, "To let you go"),
        ("head-counts", "cmt-ec", 2, "fixed cap"),
        ("mixed", "eaem-toe", 1, "If you could have left"),
    ],
)
def test_each_stated_reason_is_true(db, shape, mechanism, seed, words, rule):
    assert words in check(generate(shape, rule, mechanism, seed))


@pytest.mark.parametrize(
    ("forms", "limits", "words"),
    [
        (
            [(3, 0), (0, 2, 3), (0, 1)],
            [(20, 21), (20, 20), (20, 22), (20, 20)],
            "You would give up your seat in History, which would then have 19 students",
        ),
        (
            [(0, 2), (2, 3, 0), (1, 2, 0, 3), (2, 0, 3, 1)],
            [(20, 21), (20, 20), (20, 20), (19, 22)],
            "leave Computer Science, or give up a seat there for a higher choice. It would be left with 19",
        ),
    ],
)
def test_a_move_to_a_higher_choice_counts_as_a_departure(world, forms, limits, words):
    majors = [world.computing, world.software, world.finance, world.history]
    start_afresh(world, *([majors[place] for place in form] for form in forms))
    Round.objects.update(mechanism="eaem-toe")
    for major, (floor, ceiling) in zip(majors, limits, strict=True):
        world.round.quotas.filter(major=major).update(floor=floor, ceiling=ceiling)
    assert words in check(world.reach("announced"))
