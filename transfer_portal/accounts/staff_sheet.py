"""The sheet of staff accounts, with the assessor among its roles."""

from dataclasses import replace

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from transfer_portal.core.roles import Role
from transfer_portal.sheets import STAFF, cells

ASSESSOR = (
    "assessor examiner interviewer panelist panellist 评委 评委老师 评委教师 面试评委 面试教师 面试老师 "
    "面试官 面试专家 考官 面试考官 主考官 评审专家 考核专家"
)
NOTE = _(
    "The role is college staff, assessor, officer or administrator. College staff need a college; "
    "separate several with commas."
)


def _role(item: str) -> str:
    return Role.ASSESSOR.value if cells.squeezed(item).lower() in ASSESSOR.split() else cells.roles(item)[0]


def _roles(text: str) -> tuple[str, ...]:
    try:
        return tuple(dict.fromkeys(map(_role, cells.listed(text) or [text])))
    except cells.BadCell:
        message = gettext(
            "This is not a role. Enter 学院教务员 (college staff), 评委 (assessor), 教务处 (officer) or "
            "管理员 (administrator)."
        )
        raise cells.BadCell(message) from None


STAFF_SHEET = replace(
    STAFF, fields=tuple(replace(one, parse=_roles) if one.name == "roles" else one for one in STAFF.fields)
)
