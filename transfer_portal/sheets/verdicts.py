"""The words with which a college takes an applicant out of a ranking."""

import re

from django.utils.translation import gettext as _

from .cells import NO, PLACEHOLDERS, YES, BadCell, squeezed, words

_OUT = (
    "缺考|缺席|弃考|旷考|弃权|放弃|撤回|撤销|退出|取消|作弊|违纪|淘汰|拒绝|驳回|未到|"
    "不合格|不及格|不同意|不通过|未通过|没通过|未达标|不达标|未参加|未参考|未进入|不符合|无资格|不具备|"
    "不予(?:排名|通过|接收|录取|转出|批准|同意|推荐)|不接收|不批准|不参加|退学|成绩无效|"
    "不符|作废|无效|未到场|不满足|不予受理|"
    "未过线|未达到?(?:合格|分数)线|未进?[面笔]试|"
    "absent|noshow|no-show|withdrawn|withdrew|failed|fail|rejected|refused|declined|"
    "disqualified|ineligible|excluded|notapproved"
)
_WHO = (
    "笔试|面试|机试|复试|考核|考试|成绩|资格|审核|审查|初审|体检|材料|"
    "本人|学生|该生|学院|个人|自愿|主动|自动|申请|已经?"
)
_WHAT = "转专业|申请|转出|转入|资格|考试|考核|面试|笔试|机试|复试|报名|条件|要求|接收|录取|本次|该生|了"
EXCLUSION = re.compile(f"(?:因(?:病|事|故|伤|.{{1,4}}原因))?(?:{_WHO})*(?:{_OUT})(?:{_WHAT})*|缺")
MENTION = re.compile(
    f"{_OUT}|[未不](?:予?录取|予?推荐|予考虑|予?受理)|休学|转学|开除|停招|暂停|删除|未提交|"
    "入伍|参军|退回|终止|逾期|已转[入至]|不[招录来]|^[未缺弃](?!见)|void|cancel"
)
# A college's opinion written as a sentence: 不同意该生转入我院.
OPINION = re.compile("拟?(不)?同意(?:该生|其)?(?:转出|转入|接收).*")
NO_REASON = PLACEHOLDERS | {"无", "否", "没有", "正常", "不适用", "0", "no", "none", "false"}
# In a column that is not read, these may mean that the row no longer counts.
_GONE = "退学|休学|毕业|转学|开除学籍|注销学籍|保留学籍|撤回|撤销|放弃|作废|停招"
GONE = frozenset(done + word for done in ("", "已") for word in _GONE.split("|"))
CONSENT = re.compile(
    f"(?:{_WHO}|拟|建议|予以)*(?:同意|通过|合格|批准|符合|录取|接收)(?:{_WHAT})*|pass(?:ed)?|approved?|agreed?|ok"
)
_CIRCUMSTANCE = re.compile("因.*|经.*|[病事]假|个人原因|(本人|学生|电话)?已?(签字|确认|告知)|[\\d年月日/-]+")
_BAD_NEWS = re.compile(
    "[不未](合格|通过|及格|符合)|挂科|放弃|弃考|缺[考席]|作废|取消|撤[回销]|退[学出]|休学|处分|违纪|淘汰|"
    "absent|withdr|void|cancel"
)
_GOOD_NEWS = re.compile(
    "录取|推荐|接收|资格|结果|结论|同意|通过|合格|参加|到场|出席|符合|满足|达[标到]|有效|确认|提交|入围|在[籍读]|"
    "admit|eligible|result|pass|attend|present|qualif|valid"
)


def _clauses(text: str) -> list[str]:
    return [clause for clause in re.split(r"[,;:.。、!()\[\]【】]", squeezed(text).lower()) if clause]


def excludes(text: str, wholly: bool = False) -> bool:
    """True for 面试缺考 and 因病，自愿放弃; false for 无不及格课程, 不同意降级 and 缺考：否.

    With `wholly`, every clause must be understood, as that of 放弃（第二志愿） is not.
    """
    clauses = _clauses(text[:500])
    if len(clauses) > 1 and (
        re.search("补考|重修|缓考|曾|.不及格", text) or clauses[-1] in ("否", "无", "0", "no")
    ):
        return False
    others = [clause for clause in clauses if not EXCLUSION.fullmatch(clause)]
    return len(others) < len(clauses) and (not wholly or all(map(_CIRCUMSTANCE.fullmatch, others)))


def reason(text: str) -> str:
    """Empty for the words with which people fill a column that does not apply."""
    return "" if squeezed(text).lower().rstrip("。.") in NO_REASON else words(text)


def mentions_exclusion(text: str) -> bool:
    return bool(MENTION.search(re.sub("(无|没有)(不及格|不合格|违纪|缺考|作弊)", "", squeezed(text).lower())))


def heads_the_excluded(title: str) -> bool:
    """True for 以下学生放弃 above some rows; false for an instruction such as 注：缺考填0."""
    return len(title) < 20 and not re.match("备?注|说明", title) and mentions_exclusion(title)


def may_exclude(header: str, text: str) -> bool:
    """Whether the cell answers its header with the bad word: 否 under 是否参加面试, 是 under 是否作废.

    It is no more than a doubt. Under 是否录取, 否 may mean refused, or only beyond an old quota.
    """
    header, word = squeezed(header).lower(), squeezed(text).lower().rstrip("。.")
    is_no = bool(NO.fullmatch(word)) or word.startswith(("不", "未"))
    if news := _BAD_NEWS.search(header):
        if header[: news.start()].replace("有无", "").endswith(("无", "没有")):
            return is_no
        # Many students have failed a course, and whether that counts is the round's rule.
        return not re.search("及格|挂科", header) and (bool(YES.fullmatch(word)) or word == "有")
    return bool(_GOOD_NEWS.search(header)) and not re.search("降|调剂", header) and (is_no or word == "无")


def consents(text: str) -> bool:
    first = next(
        (
            clause
            for clause in _clauses(text[:500])
            if not re.fullmatch("经.*(研究|审核|讨论)(决定)?", clause)
        ),
        "",
    )
    if excludes(text) or NO.fullmatch(first):
        return False
    if opinion := OPINION.fullmatch(first):
        return not opinion[1]
    if YES.fullmatch(first) or CONSENT.fullmatch(first):
        return True
    raise BadCell(_("This is neither yes nor no. Enter 是 (yes) or 否 (no)."))
