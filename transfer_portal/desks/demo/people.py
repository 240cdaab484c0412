"""The demo's majors and students, drawn from a seeded generator.

Each major's applicants and caps in majors.csv are the applicants and transfers of Table C.2 in
Cheng, Yu and Zheng (2025). The majors' names are ours: the paper gives none.
"""

import csv
import math
from dataclasses import dataclass
from pathlib import Path
from random import Random

SURNAMES = "王王李李张张刘陈杨黄赵吴周徐孙马朱胡郭何林罗高郑梁谢宋唐许韩邓冯曹彭曾肖田董潘袁蔡蒋余杜叶程魏苏"
GIVEN_FIRST = "子雨思嘉宇浩欣梓俊明佳文若天诗一博晓雅泽书可奕景"
GIVEN_LAST = ["", "", *"涵轩然怡琪杰桐萱哲宁睿航彤阳悦辰瑶远琳昊婷峰"]
WOMENS_ENDINGS = "雨思欣佳若诗晓雅可涵怡琪桐萱彤悦瑶琳婷"
CLASS_SIZE = 35
STATEMENTS = [
    "入学后我旁听了{major}专业的两门基础课，确认自己对这一方向有持续的兴趣，希望系统学习。",
    "我参加了与{major}相关的学生科研项目，已自学部分先修课程，愿意补修所缺学分。",
    "经过一年的学习和与导师的交流，我认为{major}更符合我的特长和职业规划。",
]


@dataclass(frozen=True)
class DemoMajor:
    code: str
    name: str
    name_en: str
    college: str
    college_en: str
    applying_out: int
    most_out: int
    applying_in: int
    most_in: int

    @property
    def enrolled(self) -> int:
        return 50 + 2 * self.applying_out


@dataclass(frozen=True)
class DemoStudent:
    number: str
    name: str
    major: str
    cohort: str
    gpa: str
    target: str | None
    route: str = ""
    later_choices: tuple[str, ...] = ()

    @property
    def seat(self) -> int:
        """The student's place in their major and cohort, from 0."""
        return int(self.number[-4:]) - 1

    @property
    def gender(self) -> str:
        return "女" if self.name[-1] in WOMENS_ENDINGS else "男"

    @property
    def phone(self) -> str:
        """No mobile number begins with 100."""
        return f"100{self.number[2:]}"

    def class_name(self, major: DemoMajor) -> str:
        return f"{major.name}{self.cohort[2:]}{self.seat % math.ceil(major.enrolled / CLASS_SIZE) + 1:02}班"

    @property
    def choices(self) -> tuple[str, ...]:
        return (self.target, *self.later_choices) if self.target else ()


def majors() -> list[DemoMajor]:
    with Path(__file__).with_name("majors.csv").open(encoding="utf-8") as file:
        rows = list(csv.reader(file))[1:]
    return [DemoMajor(*row[:5], *map(int, row[5:])) for row in rows]  # type: ignore[arg-type]


def person_name(random: Random) -> str:
    return random.choice(SURNAMES) + random.choice(GIVEN_FIRST) + random.choice(GIVEN_LAST)


def cohort_of(year: int) -> list[DemoStudent]:
    random = Random(year)
    wishes = iter(_wishes(random))
    return [
        DemoStudent(
            number=f"{year}{position:02}{seat + 1:04}",
            name=person_name(random),
            major=major.code,
            cohort=str(year),
            gpa=f"{random.triangular(2.0, 4.0, 3.3):.2f}",
            target=next(wishes) if seat in leavers else None,
        )
        for position, major in enumerate(majors(), 1)
        for leavers in [set(random.sample(range(major.enrolled), major.applying_out))]
        for seat in range(major.enrolled)
    ]


def _wishes(random: Random) -> list[str]:
    """A target for each applicant, in order of home major, that is never the home major."""
    homes = [major.code for major in majors() for _ in range(major.applying_out)]
    targets = [major.code for major in majors() for _ in range(major.applying_in)]
    random.shuffle(targets)
    for one, home in enumerate(homes):
        while targets[one] == home:
            other = random.randrange(len(homes))
            if home not in (homes[other], targets[other]):
                targets[one], targets[other] = targets[other], targets[one]
    return targets
