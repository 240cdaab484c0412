"""What an office, its colleges and its students do on the pages. Only accounts are made directly.

Tables are typed with spaces between cells, and "-" for an empty one. Their people are generated.
"""

from datetime import timedelta
from itertools import count

from django.utils import timezone

from tests.support.world import run_jobs
from tests.universities.tab import Tab, words
from transfer_portal.accounts.models import User
from transfer_portal.catalog.models import College, Student

PANEL, FACT = {"成绩来源": "评委小组打分"}, {"成绩来源": "取自名册信息"}
WEIGHT = "权重（%）或加分分值"
BONUS = {"这是加分项": True}


def cells(table):
    return [["" if cell == "-" else cell for cell in line.split()] for line in table.strip().splitlines()]


def lines(table):
    return [",".join(row) for row in cells(table)]


def step(name, weight, *details, **more):
    values = {"环节名称": name, "成绩来源": "每位考生一个成绩", WEIGHT: weight, "满分": 100}
    for detail in details:
        values |= detail
    return values | more


class Campus:
    def __init__(self, colleges):
        """`colleges` gives each major's college."""
        self.officer = Tab(User.objects.create(username="officer", name="周敏", is_officer=True))
        self.administrator = Tab(User.objects.create(username="admin", name="郑华", is_administrator=True))
        majors = [f"M{n},{major},{college}" for n, (major, college) in enumerate(colleges.items())]
        self.officer.open("/office/majors/").follow("上传专业").upload(["专业代码,专业名称,学院", *majors])
        self.clerks, self.numbers, self.homes, self.days = {}, {}, {}, count(1)
        for college in College.objects.all():
            clerk = User.objects.create(username=f"clerk{college.pk}", name="孙丽")
            clerk.colleges.add(college)
            self.clerks[college.name] = Tab(clerk)

    def numbered(self, table):
        """Puts 学号 before a table whose first column is 姓名."""
        header, *rows = lines(table)
        return [f"学号,{header}", *(f"{self.numbers[row.split(',')[0]]},{row}" for row in rows)]

    def roster(self, table, keep=()):
        for n, (name, major, cohort, *_rest) in enumerate(cells(table)[1:], 1):
            self.numbers[name], self.homes[name] = f"{cohort}{n:04}", major
        self.officer.open("/office/roster/").follow("上传学生名册").upload(self.numbered(table), keep=keep)

    def course_marks(self, table):
        page = self.officer.open("/office/roster/").follow("上传课程成绩")
        page.tick("完整成绩单").upload(self.numbered(table))

    def create_round(self, *ticks, leaving="转出不受限制", choices=1):
        page = self.officer.open("/office/rounds/").follow("新建批次")
        page.tick("公布接收计划表（固定接收名额）", leaving).press("下一步：名称和时间安排")
        # With a lottery as the round's rule, only a scheme can make the GPA break a tie.
        page.fill({"批次名称": "转专业", "每人可填志愿数": choices, "并列处理办法": "抽签决定"})
        page.fill({"公示名单中的姓名": "完整显示"}).tick_all("cohorts")
        page.tick("学院可在系统中组织笔试和面试", *ticks).press("创建批次")
        self.round = "/".join(page.url.split("/")[2:4])

    def office(self, page):
        return self.officer.open(f"/office/{self.round}/").choose(page)

    def desk(self, college, path=""):
        return self.clerks[college].open(f"/college/{self.round}/{path}")

    def plans(self, table):
        self.office("接收计划").follow("上传接收计划").upload(lines(table))

    def rule(self, major=None):
        return self.office("申请条件").follow(f"修改 {major}" if major else "修改")

    def condition(self, major, *tests, ticks=()):
        """A test is a fact, a comparison and a value. A fact in 《》 is a course."""
        page = self.rule(major).follow("添加条件")
        for line, (fact, comparison, value) in enumerate(tests):
            course = {"信息项": "某门课程的成绩", "课程": fact.strip("《》")} if "《" in fact else {}
            page.fill({"信息项": fact, "比较方式": comparison, "取值": value} | course, line)
        page.tick(*ticks).press("保存")

    def scheme(self, college, *steps, ties=(), total=100):
        """For all the college's plans."""
        page = self.desk(college, "schemes/").follow("设置考核方案")
        # The form suggests two steps, whose values must not stay.
        page.press("删除本环节", nth=1)
        for _step in steps[1:]:
            page.press("添加环节")
        for place, values in enumerate(steps):
            for label, value in values.items():
                page.fill(
                    {label: value}, place - (label.startswith(("入围比例（接收计划数的倍数）", "末位")))
                )
        # The tie-breakers name the steps as they were when the page was drawn.
        page.press("添加环节").press("删除本环节", nth=-1)
        page.fill({f"第 {place} 比较项": key for place, key in enumerate(ties, 1)})
        page.fill({"方案名称": f"{college}方案", "总成绩满分": total}).tick_all("plans").press("保存方案")

    def open_round(self):
        self.office("概览").press("发布批次")

    def choosing(self, name):
        student = Student.objects.get(number=self.numbers[name])
        user, _new = User.objects.get_or_create(student=student, username=student.number, name=name)
        return Tab(user).open(f"/my/{self.round}/majors/")

    def obstacle(self, name, major):
        """What the student reads in place of a way to apply."""
        page = self.choosing(name)
        assert not [link for link in page.links() if link.endswith(f" {major}")]
        return " ".join(words(one) for one in page.main.find_class("warning"))

    def apply(self, name, *majors, ticks=(), attach=()):
        page = self.choosing(name)
        if f"申请 {majors[0]}" in page.links():
            page.follow(f"申请 {majors[0]}")
        else:
            for major in majors:
                page.follow(f"加入志愿 {major}")
            page.follow("下一步：填写申请")
        page.fill({"申请理由": "我对该专业有浓厚兴趣。", "联系电话": "13800138000"}).tick(*ticks)
        for label in attach:
            page.attach(label, "材料.pdf", b"%PDF-1.4\n%%EOF\n")
        page.press("下一步：核对信息").press("提交申请")

    def on_paper(self, table):
        header, *rows = self.numbered(table)
        rows = [f"{row},{self.homes[row.split(',')[1]]}" for row in rows]
        self.office("申请").follow("上传纸质申请").upload([f"{header},原专业", *rows])

    def close(self):
        page = self.office("概览").follow("提前截止申请")
        page.fill({"理由": "全部申请已收齐"}).press("截止申请并开始排名")

    def case(self, name, college=None):
        return self.queue(college).follow(self.numbers[name])

    def queue(self, college=None):
        return self.desk(college, "review/") if college else self.office("资格审核")

    def accept_the_rest(self, college=None):
        self.queue(college).follow("全选").tick("通过").press("保存并通知学生")

    def announce_applicants(self, scope):
        """Returns the public page."""
        page = self.office("公示").follow("申请人公示")
        page.tick(scope, "不列出志愿").press("预览名单").press("确认公示此名单")
        return Tab().open(f"/{self.round}/applicants/")

    def of_scheme(self, college, tab="成绩与入围"):
        return self.desk(college, "schemes/").follow(f"{college}方案").follow(tab)

    def upload_marks(self, college, name, table):
        page = self.of_scheme(college)
        page.follow("上传成绩", page.card(name)).upload(self.numbered(table))

    def type_marks(self, college, name, **marks):
        page = self.of_scheme(college)
        page.follow("录入成绩", page.card(name))
        page.fill({f"{who}（{self.numbers[who]}） · 成绩": mark for who, mark in marks.items()}).press("保存")

    def shortlists(self, college):
        for link in self.of_scheme(college).links():
            if link.startswith("入围名单："):
                self.of_scheme(college).follow(link).press("生成入围名单").press("发布入围名单")

    def interview(self, college, name, **scores):
        """A sitting in a drawn order, whose assessors each score on their own page."""
        size = len(next(iter(scores.values())))
        panel = [
            User.objects.create(username=f"t{n}", name=f"吴{'甲乙丙丁戊'[n]}", is_assessor=True)
            for n in range(size)
        ]
        day = timezone.localdate() + timedelta(days=next(self.days))
        page = self.of_scheme(college, "考场安排")
        page.follow("添加考场", page.card(name))
        page.fill({"开始时间": f"{day}T09:00", "结束时间": f"{day}T11:00", "地点": "一教101", "考场容量": 30})
        page.press("添加").press("按抽签顺序安排").follow("安排评委")
        page.fill({"姓名或登录名": " ".join(one.name for one in panel)}).press("查询")
        for assessor in panel:
            page.press(f"选为评委 {assessor}")
        page.follow("返回场次").follow("通知考生").press("通知考生")
        for seat, assessor in enumerate(panel):
            phone = Tab(assessor).open("/assessor/").follow("进入评分").follow("开始评分")
            for _candidate in scores:
                (who,) = (who for who in scores if who in words(phone.main.find(".//h1")))
                phone.fill({"您的评分": scores[who][seat]}).press("保存")

    def rank(self, college):
        lists = [link for link in self.of_scheme(college).links() if link.startswith("排名与确认提交")]
        assert lists
        for place in range(len(lists)):
            self.of_scheme(college).follow("排名与确认提交", nth=place).press("按成绩生成排名")

    def sign_off(self, college):
        page = self.desk(college)
        page.tick_all("list").press("确认提交所选名单").press("确认提交")

    def announce(self, *colleges):
        """Ranks and signs for the colleges, runs, and returns the public list's rows by name."""
        for college in colleges:
            self.rank(college)
            self.sign_off(college)
        self.office("名单计算").press("开始计算")
        run_jobs()
        self.administrator.open("/").follow("前往公示管理").follow("公示此结果").press("发布公示")
        self.listed = (
            Tab().open("/").follow("查看公示名单").rows(".//*[@id='transfers']/descendant-or-self::table")
        )
        return {row[1]: row[4] for row in self.listed}

    def cohorts_joined(self):
        return {row[1]: row[-1][:4] for row in self.listed}
