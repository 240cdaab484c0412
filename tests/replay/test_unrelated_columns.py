"""Columns about something else, under headers that hold the words of real ones, never change a result."""

import csv
import random
from collections import Counter

import pytest

from tests.replay.command import DATA, TESTS, run_allocate
from tests.sheets import files
from tests.sheets.files import Page

# Few of these are words that the reader knows.
SUBJECTS = (
    "CET4 CET-6 高数 英语 体测 抽签 去年 宿舍卫生 班级 军训 驾照 奖学金 保研 "
    "辅修 双学位 家长 高考 入党 社团 竞赛 普通话 实习 选课 出国交流 心理测评 预科 第二课堂 "
    "2019年 上学期 志愿服务 IELTS sports dormitory"
)
NAMES = {
    "rank": "排名 名次 排序 综合排名 最终排名 专业排名 Rank",
    "score": "成绩 分数 得分 总分 综合成绩 总成绩 平均分 绩点 笔试 面试成绩 Score",
    "verdict": "是否通过 是否合格 是否同意 是否放弃 是否缺考 是否接收 是否接收申请 是否同意降级",
    "remark": "结果 备注 状态 审核结果 意见 不予排名原因",
    "count": "名额 接收名额 转出名额 上限 下限 现有人数 人数 接收计划数 接收比例 计划",
    "major": "专业 原专业 拟转入专业 专业名称 接收专业",
    "year": "年级 申请年级 编入年级",
}
FORMS = [
    "{name}（{subject}）",
    "{name}[{subject}]",
    "{subject}{name}",
    "{subject}（{name}）",
    "{name}-{subject}",
    None,
]


def cell(rng, sort, majors):
    choices = {
        "verdict": "是否",
        "remark": ["不合格", "未通过", "放弃", "合格", None],
        "major": majors,
        "year": [2024, 2025, 2026],
    }
    return rng.choice(choices[sort]) if sort in choices else rng.randint(1, 99)


def with_unrelated_columns(rng, rows):
    """The header is on two lines where a column has a group. In CSV it loses its merges."""
    majors = [row[at] for at, name in enumerate(rows[0]) if name.endswith("专业") for row in rows[1:]] or [
        "法学"
    ]
    columns = [(None, *column) for column in zip(*rows, strict=True)]
    for _ in range(rng.randint(1, 3)):
        sort, subject, form = rng.choice([*NAMES]), rng.choice(SUBJECTS.split()), rng.choice(FORMS)
        name = rng.choice(NAMES[sort].split())
        header = (None, form.format(name=name, subject=subject)) if form else (subject, name)
        columns.insert(rng.randint(1, len(columns)), (*header, *(cell(rng, sort, majors) for _ in rows[1:])))
    groups, names, *body = map(list, zip(*columns, strict=True))
    write = rng.choice([files.xlsx, files.text])
    if not any(groups):
        return write(Page([names, *body]))
    if rng.random() < 0.3:
        return write(Page([groups, names, *body]))
    upper = [group or name for group, name in zip(groups, names, strict=True)]
    lower = [group and name for group, name in zip(groups, names, strict=True)]
    merges = [(1, at, 2, at) for at, group in enumerate(groups, 1) if not group]
    return write(Page([upper, lower, *body], merges=merges))


def read_csv(path):
    return list(csv.reader(path.read_text("utf-8-sig").splitlines()))


def ordered_by(rows, *header):
    """The ranking with falling scores in place of its ranks."""
    scores = (
        [*row[:-1], *[round((100 - int(row[-1])) / 25 ** (header == ("绩点",)), 2)] * len(header)]
        for row in rows[1:]
    )
    return [[*rows[0][:-1], *header], *scores]


CLEAN = {
    kind: DATA / "clean" / f"{kind}.csv" for kind in ("quotas", "applications", "out-ranking", "in-ranking")
}
WITH_PLANS = {
    path.stem: path for path in (TESTS / "data/rules/cohorts").glob("*.csv") if path.stem != "expected"
}
SHEETS = {
    "quotas": (CLEAN, "quotas", ()),
    "applications": (CLEAN, "applications", ()),
    "ranks": (CLEAN, "in-ranking", ()),
    "totals": (CLEAN, "in-ranking", ("综合成绩",)),
    "parts": (CLEAN, "in-ranking", ("笔试（40%）", "面试（60%）")),
    "gpas": (CLEAN, "out-ranking", ("绩点",)),
    "plans": (WITH_PLANS, "plans", ()),
    "applications to plans": (WITH_PLANS, "applications", ()),
}
TRIALS = 30


@pytest.mark.parametrize("sheet", SHEETS)
def test_the_result_is_the_clean_one_or_a_refusal(sheet, tmp_path):
    paths, kind, header = SHEETS[sheet]
    rows = ordered_by(read_csv(paths[kind]), *header) if header else read_csv(paths[kind])

    def allocate(path):
        return run_allocate(*(f"--{name}={each}" for name, each in (paths | {kind: path}).items()))

    clean, rng, statuses = allocate(paths[kind]), random.Random(sheet), Counter()
    assert clean.status == 0
    for _ in range(TRIALS):
        (path := tmp_path / "changed").write_bytes(with_unrelated_columns(rng, rows))
        run = allocate(path)
        assert run[:2] in ((0, clean.output), (2, "")), (
            run.messages,
            path.read_bytes()[:300].decode(errors="replace"),
        )
        statuses[run.status] += 1
    # Refusing everything would be no use.
    assert statuses[0] >= TRIALS / 3
