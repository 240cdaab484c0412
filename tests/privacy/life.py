"""One student's whole way through a round, by the services, leaving a text of its own in every place."""

from datetime import timedelta
from decimal import Decimal

from django.utils import timezone

from tests.support.assessed_world import AssessedWorld
from tests.support.sign_in import signed_in
from tests.support.world import run_jobs
from tests.uploads.sheets import load, preview
from transfer_portal.allocation.services import start_run
from transfer_portal.applications import drafts
from transfer_portal.applications.services import Answers, submit
from transfer_portal.catalog import services as catalog
from transfer_portal.catalog.models import RosterColumn, Student
from transfer_portal.core import files
from transfer_portal.core.models import Claim
from transfer_portal.jobs.models import Job
from transfer_portal.marking.services import Entry, save_marks
from transfer_portal.planning.models import Study
from transfer_portal.publication import objections
from transfer_portal.publication.services import announce
from transfer_portal.rankings import services as rankings
from transfer_portal.reviews import services as reviews
from transfer_portal.reviews.queries import cases_of
from transfer_portal.rounds.rule_services import end_exemption, exempt
from transfer_portal.sheets import Sheet, write_xlsx
from transfer_portal.uploads.models import Upload
from transfer_portal.uploads.services import IMPORTED, import_file

# What the round holds.
OF_THE_ROUND = {
    "first statement": "自幼随祖父修理收音机",
    "statement": "高二那年确诊了甲状腺疾病",
    "first phone": "13907318264",
    "phone": "18627409153",
    "reply": "打算研究编译器的优化",
    "first evidence": "hospital letter 7731",
    "evidence": "prize certificate 4409",
    "evidence's name": "湘雅诊断书",
    "supplied evidence": "transcript 5582",
    "supplied evidence's name": "补交的成绩单",
    "request for material": "请补交休学期间的证明",
    "refusal at review": "色觉检查结果不符合要求",
    "ended exemption": "父亲重病需要照顾",
    "exemption": "入伍两年后复学",
    "mark": "83.1947",
    "corrected mark": "84.2861",
    "reason for the mark": "第三题漏判了",
    "score on a list": "91.7353",
    "remark on a list": "平时性格比较孤僻",
    "objection": "面试时被问及家庭收入",
    "objection's evidence": "recording 9918",
    "answer": "经核实评委确有不当提问",
    "sheet that was never imported": "错传的心理测评结果",
    "job's message": "无法写入的成绩",
}
# What the roster holds.
OF_THE_ROSTER = {
    "first e-mail": "first.address@example.edu.cn",
    "second e-mail": "second.address@example.edu.cn",
    "e-mail": "third.address@example.edu.cn",
    "account's e-mail": "account.address@example.edu.cn",
    "roster's first phone": "13755021947",
    "roster's phone": "15974263018",
    "GPA": "3.6173",
    "fact": "留校察看一年",
    "course mark": "58.375",
}
# What they have begun in another form.
UNSUBMITTED = {"draft": "还没写完的申请理由", "attached file": "never submitted 2264"}
SECRETS = OF_THE_ROUND | OF_THE_ROSTER | UNSUBMITTED
# Another applicant's, which share entries and sheets with them.
OTHERS = {"statement": "我对该专业有浓厚兴趣", "e-mail": "classmate@example.edu.cn", "score": "95.4429"}
QUESTION = "学习计划"


def evidence(name, text):
    return {"name": f"{name}.pdf", "digest": files.store(f"%PDF-1.4 {text}".encode())}


class Life(AssessedWorld):
    """`student` chooses computing and software, is refused the second at review, and loses the first."""

    def __init__(self):
        super().__init__(leaving="ranked")
        self.round.quotas.update(floor=0)
        self.classmate, self.application = self.applications[:2]
        self.person = self.application.student
        self.student = self.account_of(self.person)
        for step in (self.enrol, self.apply, self.review, self.score, self.object):
            step(SECRETS)
        self.reach("final")
        self.application.refresh_from_db()
        self.leave_loose_ends(SECRETS)
        self.person.refresh_from_db()

    def upload(self, kind, header, *rows, **details):
        content = write_xlsx([Sheet("Sheet1", header, rows)])
        return import_file(self.officer, kind, f"{kind}.xlsx", content, reason="例行更新", **details)

    def enrol(self, said):
        RosterColumn.objects.create(name="处分")
        own, other = (
            [one.number, one.name, "金融学", "2025"] for one in (self.person, self.classmate.student)
        )
        header = ["学号", "姓名", "专业", "年级", "邮箱", "绩点", "处分", "手机号"]
        for address, phone in (
            (said["first e-mail"], said["roster's first phone"]),
            (said["second e-mail"], said["roster's phone"]),
        ):
            rows = (
                [*own, address, said["GPA"], said["fact"], phone],
                [*other, OTHERS["e-mail"], "3.9", "无", ""],
            )
            self.roster_upload = self.upload("roster", header, *rows)
            # Its receipt goes to the address of the time.
            self.submit(said["first statement"] + address[0], said["first phone"])
        person = Student.objects.get(pk=self.person.pk)
        revision = catalog.revision_of(person)
        catalog.save(self.officer, person, {"email": said["e-mail"]}, revision=revision, reason="本人申请")
        self.student.email = said["account's e-mail"]
        self.student.save()
        line = f"{person.number},{person.name},高等数学,{said['course mark']}"
        load(self.officer, "course-marks", "学号,姓名,课程名称,成绩", line, reason="期末")

    def submit(self, statement, phone, **more):
        self.application.refresh_from_db()
        answers = Answers([self.computing, self.software], statement, phone=phone, **more)
        submit(self.student, self.round, answers, version=self.application.version)

    def apply(self, said):
        self.round.plans.filter(pk=self.computing_plan.pk).update(
            questions=[{"name": QUESTION, "required": False}]
        )
        exempt(self.officer, self.round, self.person, said["ended exemption"])
        end_exemption(self.officer, self.round, self.round.exemptions.get().pk)
        exempt(self.officer, self.round, self.person, said["exemption"])
        self.submit(
            said["first statement"], said["first phone"], evidence=[evidence("a", said["first evidence"])]
        )
        attached = [evidence(said["evidence's name"], said["evidence"])]
        self.submit(said["statement"], said["phone"], evidence=attached, replies={QUESTION: said["reply"]})
        self.application.refresh_from_db()

    def decide(self, index, *ruling):
        self.application.refresh_from_db()
        case = cases_of(self.application)[index]
        reviews.decide(self.college, self.round, [case.ticket], reviews.Ruling(*ruling))

    def review(self, said):
        self.decide(0, "returned", said["request for material"], timezone.now() + timedelta(days=1))
        supplied = evidence(said["supplied evidence's name"], said["supplied evidence"])
        reviews.supply(self.student, self.round, [self.application.reviews.get().pk], [supplied])
        self.decide(0, "accepted")
        self.decide(1, "refused", said["refusal at review"])

    def score(self, said):
        self.reach("examined")
        pair = [(self.application, said["mark"]), (self.classmate, OTHERS["score"])]
        save_marks(self.college, self.exam, [Entry(one.pk, value=Decimal(mark)) for one, mark in pair])
        lines = "学号,姓名,成绩", f"{self.person.number},{self.person.name},{said['corrected mark']}"
        where = {"round_id": self.round.pk, "scope": f"step-{self.exam.pk}"}
        self.marks_upload = load(self.college, "marks", *lines, reason=said["reason for the mark"], **where)
        rows = [[one.student.number, one.student.name, 70 + one.pk % 10, ""] for one in self.applications]
        rows[0][2], rows[1][2:] = OTHERS["score"], [said["score on a list"], said["remark on a list"]]
        where = {"round_id": self.round.pk, "scope": f"{self.finance.pk}-out"}
        self.ranking_upload = self.upload("rankings", ["学号", "姓名", "成绩", "备注"], *rows, **where)
        rankings.sign_off(self.officer, self.round, self.finance, "out")
        wrong = f"{self.person.name},{said['sheet that was never imported']}"
        self.faulty_upload = preview(self.officer, "quotas", "姓名,结果", wrong, round_id=self.round.pk)
        self.other_upload = preview(self.officer, "quotas", "专业,名额", "金融学,3", round_id=self.round.pk)

    def object(self, said):
        self.reach("announced")
        attached = [evidence("b", said["objection's evidence"])]
        self.objection = objections.raise_objection(self.student, self.round, said["objection"], attached)
        text = f"请联系{said['phone'][:3]} {said['phone'][3:]}或{said['phone']}核实"
        self.others_objection = objections.raise_objection(self.other_student, self.round, text)
        objections.answer(self.officer, self.others_objection, upheld=False, text="情况不属实")
        objections.answer(self.officer, self.objection, upheld=True, text=said["answer"])
        self.round.refresh_from_db()
        self.run = start_run(self.officer, self.round)
        run_jobs()
        self.announcement = announce(self.administrator, self.round, self.run, reason="复核", confirmed=True)

    def leave_loose_ends(self, said):
        Job.objects.create(
            kind="planning.study",
            subject_id=Study.objects.create(round=self.round, kind="seats", basis_json="{}").pk,
            started_by=self.officer,
            return_url=f"/office/rounds/{self.round.pk}/planning/",
            status="failed",
            message=f"""{self.person}: {said["job's message"]}""",
        )
        session = signed_in(self.student).session
        drafts.keep(
            session, self.round, {"version": 0, "choices": "", "typed": {"s": said["draft"]}, "evidence": []}
        )
        session.save()
        self.student.unsent_forms.create(content=said["draft"])
        Claim.objects.create(user=self.student, size=1, **evidence("c", said["attached file"]))

    def fill_rare_fields(self):
        """Those that this student's way leaves empty."""
        left = {"is_enrolled": False, "status": "退学", "category": "专项计划", "subjects": ["物理"]}
        Student.objects.filter(pk=self.person.pk).update(**left, gender="女")
        self.round.transfers.filter(result__student=self.classmate.student).update(
            result=self.announcement.results.get(student=self.person), revocation_reason="因病休学"
        )
        self.application.ranking_entries.update(position=None, exclusion="缺考", tied_at="90", tie_gpa="3.6")
        self.round.ranking_lists.update(reopening_reason=f"{self.person.name}的成绩有误")
        said = {"header_choices": {"甲": "name"}, "answers": {"甲": "name"}, "options": {"a": 1}}
        Upload.objects.filter(pk=self.faulty_upload.pk).update(cautions=["甲"], **said)
        self.marks_upload.file_name = f"{self.person.name}.csv"
        self.marks_upload.save()
        IMPORTED.record(self.officer, self.marks_upload)
