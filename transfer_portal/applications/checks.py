"""Whether one student may apply to one major now. The form, the service and paper uploads all ask here."""

from collections.abc import Collection

from django.db.models import Q
from django.utils import formats, timezone
from django.utils.translation import gettext as _

from transfer_portal.applications.models import Application
from transfer_portal.catalog.models import Student
from transfer_portal.rounds.eligibility import Eligibility
from transfer_portal.rounds.models import Round, Stage


def timing_obstacle(round: Round) -> str:
    if round.takes_applications:
        return ""
    if round.stage == Stage.DRAFT or (round.stage == Stage.APPLYING and timezone.now() < round.opens_at):
        text, moment = _("Applications open on %(time)s."), round.opens_at
    else:
        text, moment = _("Applications closed on %(time)s."), round.apply_deadline
    return text % {"time": formats.date_format(timezone.localtime(moment), "DATETIME_FORMAT")}


class Admission:
    """What decides on these students' applications, read once."""

    def __init__(self, round: Round, student_ids: Collection[int]) -> None:
        self.eligibility = Eligibility(round)
        self.open_majors = dict(round.quotas.order_by().values_list("major", "takes_applications"))
        applications = Application.objects.filter(Q(round=round) | Q(is_live=True), student__in=student_ids)
        self.existing = {one.student_id: one for one in applications if one.round_id == round.pk}
        self.elsewhere = {one.student_id: one for one in applications if one.round_id != round.pk}

    def student_obstacles(self, student: Student) -> list[str]:
        if other := self.elsewhere.get(student.pk):
            text = _("There is already an application in “%(round)s”, and only one can stand at a time.")
            return [text % {"round": other.round}]
        if student.major_id not in self.open_majors:
            return [_("The major %(major)s does not take part in this round.") % {"major": student.major}]
        return self.eligibility.round_obstacles(student)

    def major_obstacles(self, student: Student, major_id: int) -> list[str]:
        if major_id == student.major_id:
            return [_("This is the current major.")]
        if not self.open_majors.get(major_id):
            return [_("This major takes no applications in this round.")]
        return self.eligibility.major_obstacles(student, major_id)

    def obstacles(self, student: Student, major_id: int) -> list[str]:
        return self.student_obstacles(student) or self.major_obstacles(student, major_id)
