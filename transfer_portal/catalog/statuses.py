"""What the words in a roster's column of enrolment status (学籍状态) mean."""

import re
import unicodedata

from django.utils.translation import pgettext_lazy

IN_GOOD_STANDING = pgettext_lazy("enrolment status", "Enrolled")
# It does not say why.
OFF_THE_ROSTER = "不在籍"
ENROLLED = {
    *("在读", "在籍", "在校", "在册", "在学", "正常", "有学籍", "注册", "注册学籍", "在籍在校", "在校在籍"),
    *("在籍在读", "正常在读", "正常在校", "在校生", "在读生", "复学", "恢复学籍", "留级", "降级", "试读"),
    *("延期毕业", "延长学制", "延毕", "是", "有", "√", "✓", "1", "y", "yes", "true"),
    *("enrolled", "registered", "active", "current"),
}
# A student on leave keeps their registration, but can neither apply nor take a seat.
NOT_ENROLLED = {
    *("退学", "自动退学", "勒令退学", "毕业", "结业", "肄业", "转学", "开除", "开除学籍", "注销", "注销学籍"),
    *("学籍注销", "取消学籍", "取消入学资格", "放弃入学资格", "未报到", "离校", "死亡", "无学籍", "不在籍"),
    *("非在籍", "不在读", "休学", "停学", "保留学籍", "保留入学资格", "入伍", "参军", "应征入伍"),
    *("入伍保留学籍", "参军保留学籍", "否", "无", "×", "✗", "0", "n", "no", "false"),
    *("withdrawn", "graduated", "expelled", "suspended", "inactive", "onleave", "notenrolled"),
}


def means_enrolled(status: str) -> bool | None:
    """None unless all of it is understood. In 在籍（休学）, the part that bars the student decides."""
    text = "".join(unicodedata.normalize("NFKC", status).casefold().split())
    parts = {part.removeprefix("已") for part in re.split(r"[()\[\]【】,、;/]", text) if part}
    if not parts or not parts <= ENROLLED | NOT_ENROLLED:
        return None
    return parts <= ENROLLED
