"""The words around a header's name: those that change nothing, and those that make it about something else.

Each list holds patterns, separated by spaces. A word that is in no list is not understood, so a list that
is too short costs the user a question and never gives a wrong reading.
"""

import re
from functools import cache, lru_cache

# How to fill in the column.
INSTRUCTIONS = (
    r"非?必填项? 选填项? 可不填 可选 请 务必 填写? 输入 选择 下拉 [单多]选题? 填空题? 完整 准确 全称 "
    r"请?勿(修改|改动|简写) 文本 数字 整数 格式 \d+位 (不超过|不少于|限)?\d+字(以内|左右)? 如有 是或?否 "
    r"yn yesno 签[字名] 盖章 见?备?注\d 与?教务系统(一致|为准)? required optional text \d+digits "
    "限[报选填][一1][个项]? .选一 仔细 核对 正确 以(招生简章|学生证|.{0,6}系统)为准"
)
PERSON = "本科生 学生 申请人 考生 本人 个人 基本 信息 情况 students? applicants? details information"
_JOINTS = "[及与和或] of the and or"
_MAJOR = f"{PERSON} {_JOINTS} 学院 院系 专业 含?大?类 含?方向 名称 major programme program"
HOME = f"{_MAJOR} 原 现在? 目前 当前 所在 就读 在读 转出 (转|转专业|异动)前 current home"
TARGET = f"{_MAJOR} 拟 申请 想要? 希望 打算 意向 转入 接收 转专业 目标 第?[一1](志愿)? 志愿 applied target"
FIRST_CHOICE = "报考 选择 代[码号] 编[码号] 第?i first 1st choice preference code name"
MAJOR = f"{_MAJOR} 本科 接收 招生"
# Which college or cohort a student is in.
AT_HOME = f"{PERSON} {_JOINTS} 原 现在? 目前 当前 所在 所属 就读 转出 学院及?专业 current home"

_ASSESSMENT = (
    f"{PERSON} {_JOINTS} 转专业 考核 考试 选拔 评定 结果 成绩 得分 分数 最终 最后 综合 总评 总分? 本 学院 "
    "assessment results? scores? marks? final overall total"
)
_SCALE = (
    r"百分制 (满分)?(100|1[25]0|[23]00)分?制? 满分\d\d?分? \d\d?分制? 分 四舍五入 outof100 "
    r"(保留|精确到)(小数点后)?[一二两三四\d]位(小数)?"
)
SCORE = f"{_ASSESSMENT} {_SCALE} [及与和](排名|名次) 加权 折[算合]后"
PART = f"{SCORE} 各项 分项 单项 项目 科目 环节 专业 转入 接收"
GPA = (
    f"{PERSON} {_SCALE} 学业 学习 在校 成绩 原专业 累计 入学以来 [及与和]排名 "
    "(满分)?([45]0?|43)(分?制|scale)? 不?包?含.+ 截[至止].+"
)
RANK = (
    f"{_ASSESSMENT} 推荐 拟?录取 按照? [依根]据 [从由]高[到至]低 [升降]序 排[序列名] 从1开始 "
    "1[为是](最[好优高]|第一) 不[可得能]?并列 同分.+ 专业内 by 1is(the)?best"
)
LEAVING = "申请 转出 transferout"
ARRIVING = "申请 拟?转入 拟?接收 transferin"
# Only the college's word excludes, so the student is not among these.
VERDICT = (
    f"{_JOINTS} 转出 转入 转专业 接收 学院 院系 专业 所在 [原拟本] 该生 申请 考核 考试 [笔面机复]试 体检 "
    "资格 审[核查批] 初审 结果 情况 最终 综合 教务处 领导 负责人 (工作|专家)小?组 小组 不?同意 不?通过 "
    "不?合格 评定"
)
REMARK = f"{VERDICT} {PERSON} 其他 成绩 缺考 放弃 等 注明 原因"

_PERIOD = r"20\d\d(20\d\d)?(学?年度?)? [春秋]季(学期)? 第[一二12]学期 本(次|学?年度?|学期|批次) 今年"
_UNIT = r"(单位)?(人|名|百分比) 单位 (比例)?(不超过|不高于|不低于|不少于)(现有人数)?\d*"
HEAD_COUNT = f"{_PERIOD} {_UNIT} {_JOINTS} 各?专业 本科生? 学生 人数 情况 信息"
LIMIT = (
    f"{HEAD_COUNT} 转专业后? 计划 名额 限额 限制 控制 规模 设置 拟 可 允许 最[多大高] 不?包?含.+ "
    "quotas? limits?"
)
LIMIT_TAIL = "学?生?人?数量? 名额 计划 上限 限额 指标 比例"
COHORT = r"(20)?\d\d年?级"
PLAN = f"{_PERIOD} {_JOINTS} 转专业 拟?接收 申请 计划 条件 要求 对象 范围 学生"

# A mark for one step of the assessment, or from the student's studies. It may order a list that has no other.
STEPS = "[笔面机复口初]试 实操 written interview oral exam"
STUDIES = (
    "绩点 gpa 平均 加权 算术 学分绩?点? 学业 [原现本]?专业内? [原现]学院 年级 测评 综测 素质 必修课? 主修 "
    "课程 第?[一二12]学[期年] 学[期年] 大[一二] 转出 转入 接收 average"
)
SUBJECTS = (
    r"高数 高等数学 数学(分析)? 线性代数 线代 微积分 大学 [英外日]语 专英 语文 物理 化学 生物 政治 思政 "
    r"计算机 程序设计 编程 专业课 基础课? 写作 听力 口语 阅读 测试 评委\d* 科目[一二三\d]? english maths? "
    r"calculus"
)
_PAST = "供?仅?供?参考 (for)?reference [去上往]一?学?年度? 历年 上一?[届次轮] lastyears?"
CREDITS = "(获得|已[修获]|所得|取得|修读|[必选应]修|不及格|总)*学分$"
# Given for information: it decides nothing in a change of major.
BACKGROUND = (
    f"{_PAST} {CREDITS} cet[46]? (大学)?(英语)?[四六]+级 雅思 托福 ielts toefl 高考 中考 入学 全?省 "
    "体测 体育 体能 德育 普通话 班级内? 班内? 宿舍 志愿 (面试|考试|出场|报名|提交)(顺序|次序|序号) "
    "(不及格|挂科|通过|修读)?(课程)?门[次数] 不及格课程数? 人数$ (排名|名次)(百分[比位]|比例|占比)"
)
# Who somebody is, how to reach them, and what they have agreed to.
PARTICULARS = (
    "序号 编号 抽签号 no 性别 民族 政治面貌 年龄 出生(日期|年月)? 籍贯 生源地? 省份? 校区 学制 年限 学费 "
    "(培养)?层次 (高考)?科类 (外语)?语种 (英语|外语)等级 辅导员$ 班主任$ 获奖 住宿 短信通知 "
    "身份证号?码? ([原现]|所在|拟?转[出入]|接收)?(学院|院系|班级|年级)(名称|代码)?$ 行政班 "
    "联系(电话|方式|人) (咨询|办公)?电话 手机号?码? qq群?号? 微信号? (电子)?邮箱 宿舍号? "
    "(提交|申请|报名|答卷|所用|考试|[笔面]试)*(时间|日期|地点) 来源(详情)? 来自ip 考场号? 座位号 准考证号 "
    "(面试)?(分组|组别) 降[级转] 调剂 gender sex phone mobile e?mail class college date time"
)
OTHER_LIMITS = (
    f"{_PAST} 现有 在[校籍读册] [男女]生? 班级? 教师 毕业生? (进入)?[笔面复]试 考核 成绩 学业 绩点 排名 条件 "
    "占比 学科 学位 门类 科类"
)
# 录取人数 counts what has happened; 拟录取人数 is a limit.
OUTCOMES = "实际 已 报名 申请 录取"


@cache
def _pattern(words: str) -> re.Pattern[str]:
    return re.compile("|".join(f"(?:{word})" for word in words.split()) or "(?!)")


@cache
def _patterns(words: str) -> list[re.Pattern[str]]:
    return [re.compile(word) for word in dict.fromkeys(words.split())]


def mentions(key: str, words: str) -> bool:
    return bool(_pattern(words).search(key))


@lru_cache(maxsize=16384)
def unexplained(key: str, words: str) -> str:
    """The least of a header's key that is left when the words are taken out."""
    left = {0: ""}
    for start in range(len(key)):
        steps = [(start + 1, left[start] + key[start])]
        if _pattern(words).match(key, start):
            found = (pattern.match(key, start) for pattern in _patterns(words))
            steps += [(match.end(), left[start]) for match in found if match]
        for end, text in steps:
            if end not in left or len(text) < len(left[end]):
                left[end] = text
    return left[len(key)]
