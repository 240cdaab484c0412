"""What a column can mean, and the headers by which it is known."""

from dataclasses import replace

from transfer_portal.intake.terms import MAX_CHOICES

from . import cells, plan_cells, positions, verdicts
from . import qualifiers as q
from .spelling import Field

_MAJOR_TAIL = "名称 全称 或?大?类 major"


def _major(name: str, english: str, chinese: str, stems: str, context: str) -> tuple[Field, Field]:
    """A major may be given by name, by code, or by both in two columns."""
    names = " ".join(f"{stem}+|名称|名|name" for stem in stems.split())
    codes = " ".join(f"{stem}+代码|代号|编码|编号|号|code|id" for stem in stems.split())
    return (
        Field(name, english, chinese, usual=names, context=context, tail=_MAJOR_TAIL),
        Field(
            f"{name}_code",
            f"{english} code",
            f"{chinese}代码",
            cells.identifier,
            codes,
            context=context,
            longest=32,
        ),
    )


_HOME = (
    ""
    "原|现|原所在|现所在|所在|当前|目前|现就读|就读|原就读|现读|在读|现修|原修读|"
    "转出|拟转出|申请转出|转前|转专业前|异动前|原属|所属|所学+专业 "
    "current|home|from|original|present|old|source+major|programme|program"
)
_TARGET = (
    ""
    "拟转入|申请转入|拟申请转入|转入|拟转|申请|拟申请|申报|目标|接收|拟接收|志愿|"
    "报考|报名|意向|新|转后|转专业后|异动后|拟修读|拟录取+专业 "
    "applied|target|to|new|desired|requested|intended|receiving|destination+major|programme|program "
    "majorapplied+|for"
)

NUMBER = Field(
    "number",
    "Student number",
    "学号",
    cells.identifier,
    "|学生|本科生+学号 学生编号 学生证+号|号码 学工号 学号工号 "
    "student|stu+id|no|number|num|code sid sno xh matricno",
    weak="学籍号 id number",
    context=q.PERSON,
    longest=32,
)
NAME = Field(
    "name",
    "Name",
    "姓名",
    usual="学生|申请人|考生|中文+姓名 名字 student|full|applicant+name xm",
    weak="申请人 学生 student",
    context=f"{q.PERSON} 中文 真实",
    longest=100,
)
MAJOR, MAJOR_CODE = _major(
    "major", "Major", "专业", "专业 major|programme|program", q.PERSON + " 含?大?类 含?方向"
)
FROM_MAJOR, FROM_MAJOR_CODE = _major("from_major", "Current major", "原专业", _HOME, q.HOME)
TO_MAJOR, TO_MAJOR_CODE = _major("to_major", "Applied major", "拟转入专业", _TARGET, q.TARGET)
OWN_MAJOR = replace(
    MAJOR, usual=f"{MAJOR.usual} zymc", weak=f"{FROM_MAJOR.usual} 主修专业 录取专业", context=q.HOME
)
OWN_MAJOR_CODE = replace(MAJOR_CODE, usual=f"{MAJOR_CODE.usual} zydm", weak=FROM_MAJOR_CODE.usual)
APPLICANT_MAJOR = replace(FROM_MAJOR, weak=f"{MAJOR.usual} 录取专业 from")
APPLIED_MAJOR = replace(
    TO_MAJOR,
    weak="志愿 第一志愿|第1志愿|一志愿|志愿一|志愿1+|专业 转入 拟转入 to firstchoice 1stchoice choice1",
)

CODE = Field(
    "code",
    "Major code",
    "专业代码",
    cells.identifier,
    f"{MAJOR_CODE.usual} 代码 code zydm",
    weak="校内|国标+专业代码 id",
    context=q.MAJOR,
    longest=32,
)
MAJOR_NAME = Field(
    "name",
    "Major name",
    "专业名称",
    usual=f"{MAJOR.usual} 名称 name 专业中文名+|称 zymc",
    weak="接收|转入|拟转入|招生+专业|大类 大类 中文名+|称",
    context=f"{q.MAJOR} 中文",
    tail=_MAJOR_TAIL,
    longest=100,
)
COLLEGE = Field(
    "college",
    "College",
    "学院",
    usual="|所属|所在|开设|负责|管理+学院|院系|院部|院|系+|名称 college|school|faculty|department+|s|name",
    weak="|所属|所在|培养+单位|部门 接收|转入+学院|院系|单位+|名称",
    context=f"{q.PERSON} 二级 专业 系 部 所 中心",
    tail="名称 全称 系",
    longest=100,
)
ENGLISH_NAME = Field(
    "english_name", "English name", "英文名称", usual="|专业+英文+|名|名称 nameen nameinenglish english"
)
COLLEGE_ENGLISH_NAME = Field(
    "college_english_name",
    "College English name",
    "学院英文名称",
    usual="学院|院系+英文+|名|名称 collegenameinenglish",
)

COHORT = Field(
    "cohort",
    "Cohort",
    "年级",
    cells.cohort,
    "|所在|当前|现在|现+年级 nj",
    weak="入学+年份|年度|年|年级 year grade entry|intake+year yearofentry",
    context=q.AT_HOME,
)
GPA = Field(
    "gpa",
    "GPA",
    "绩点",
    cells.gpa,
    "|平均|累计|累计平均|总|加权|加权平均+|学分+绩点 学分绩 平均学分绩 cgpa gradepointaverage 绩点gpa",
    best="平均学分绩点",
    weak="必修课|主修|学年|第一学期|第一学年|转专业+|平均+|学分+绩点|gpa",
    context=q.GPA,
)
EMAIL = Field(
    "email",
    "E-mail",
    "邮箱",
    cells.email,
    "电子+邮箱|邮件|信箱 邮箱地址 邮件 mail emailaddress",
    context=f"{q.PERSON} 联系(方式)? 常用 学校 校内 工作",
)
LOGIN = Field(
    "login",
    "Login name",
    "登录名",
    cells.login,
    "|登录|登陆|统一认证|统一身份认证|cas+账号|帐号|账户|用户名 login username account netid",
    context=f"{q.PERSON} 工号 学号",
    longest=150,
)
STAFF_LOGIN = replace(LOGIN, weak="|教|职|教职+工号 staff|employee+id|number|no")
STAFF_NAME = replace(NAME, usual="教师姓名 名字 fullname staffname", weak="")
ROLES = Field("roles", "Role", "角色", cells.roles, "roles 用户角色", weak="身份 权限")
COLLEGES = replace(COLLEGE, name="colleges", parse=cells.listed, longest=2000)
CATEGORY = Field(
    "category",
    "Category",
    "招生类别",
    usual="招生|录取|入学+类别|类型 admissioncategory",
    weak="|学生|考生|培养+类别|类型",
    context=q.PERSON,
    longest=50,
)
STATUS = Field(
    "status",
    "Enrolment status",
    "学籍状态",
    usual="|当前|学生+学籍+状态|情况 在籍|在读|学生+状态 是否|有无+在籍|在读|有学籍|学籍 "
    "enrollment|student|registration+status xjzt",
    weak="状态 在校状态 是否在校 学籍 status",
    context=q.PERSON,
    longest=50,
)
FAILED = Field(
    "failed_courses",
    "Failed courses",
    "不及格门数",
    cells.failed_courses,
    "不及格|挂科|未通过|不合格+|课程|科目+|数|门数|门次 failed fails",
    weak="是否|是否有|有无|有+不及格|挂科+|课程",
    context=f"{q.GPA} 门",
)
SUBJECTS = Field(
    "subjects",
    "Subjects",
    "选考科目",
    cells.subjects,
    "|高考+选考|选科+|科目|组合 高考科目 科目 examsubjects",
    context=f"{q.PERSON} 高考",
)
# These decide nothing by themselves, so a fault in one does not stop a roster.
CLASS = Field(
    "class_name",
    "Class",
    "班级",
    cells.label,
    "|所在|所属|当前|现|现所在+班级+|名称|名 自然班 班名 classname bj bjmc",
    best="行政班+|级|名称|级名称 xzb",
    weak="专业班级 班别 班号 班级+编号|代码",
    context=q.AT_HOME,
    longest=100,
    deferred=True,
)
GENDER = Field(
    "gender",
    "Gender",
    "性别",
    cells.label,
    "性别名称 sex xb xbmc",
    context=q.PERSON,
    longest=10,
    deferred=True,
)
PHONE = Field(
    "phone",
    "Phone",
    "联系电话",
    cells.phone,
    "电话号码 phone|telephone|contact+number telephone tel lxdh",
    best="手机+|号|号码 移动电话 mobile+|phone|number cellphone sjh sjhm",
    weak="电话 联系方式",
    context=f"{q.PERSON} 联系(方式)? 常用",
    longest=40,
    deferred=True,
)
PARTICULARS = (CLASS, GENDER, PHONE)
# No header means this: a kind's `kept` names its columns.
KEPT = Field("facts", "Kept column", "保留列", cells.fact, longest=500, repeats=True)

COURSE = Field(
    "course",
    "Course",
    "课程名称",
    usual="课程名 课程中文+名|名称 course+name|title kcmc kcm",
    weak="课程 科目 科目名称 subject",
    context="中文",
    longest=100,
)
COURSE_CODE = Field(
    "code", "Course code", "课程代码", usual="课程+编号|编码|号 course+id|no|number kch kcdm", longest=40
)
YEAR = Field(
    "year", "Academic year", "学年", cells.term, usual="开课|修读|考试+学年 学年度 schoolyear xn", longest=19
)
TERM = Field(
    "term",
    "Term",
    "学期",
    cells.term,
    usual="|开课|修读+学年学期 开课|修读+学期 semester xq xnxq",
    weak="考试学期",
    longest=20,
)
COURSE_MARK = Field(
    "mark",
    "Mark",
    "成绩",
    cells.course_mark,
    "课程成绩 总成绩 总评 总评成绩 综合成绩 分数 score grade cj",
    best="最终 最终成绩 final+mark|score|grade",
    weak="百分制成绩 考试成绩 得分",
    context=q.SCORE,
    longest=20,
)
RESIT = Field(
    "resits",
    "Resit mark",
    "补考成绩",
    cells.course_mark,
    "重修|重考|缓考+成绩 retakemark",
    longest=20,
    repeats=True,
)
ATTEMPT = Field(
    "attempt",
    "Kind of attempt",
    "成绩性质",
    usual="考试性质 补考重修 重修补考 attempt",
    weak="修读性质",
    longest=40,
)
VOID = Field("is_void", "Void", "是否成绩作废", cells.is_void, "|是否+|成绩+作废 成绩是否作废 作废+标记|标志")

ENROLLED = Field(
    "enrolled",
    "Enrolled",
    "现有人数",
    cells.count,
    "现有|在校|在籍|在读|当前|现|在册+|学生|生+人数|数 enrolment enrollment headcount",
    weak="|专业|学生|年级|总+人数 students size",
    context=f"{q.HEAD_COUNT} {q.COHORT} 目前 现有 在[校籍读册] 年级",
)
FLOOR = Field(
    "floor",
    "Floor",
    "人数下限",
    cells.lower_bound,
    "|规模+下限 最低|最少|最小+|保留+人数 min minimum lower+bound|limit",
    context=f"{q.LIMIT} {q.COHORT} 转出后 保留",
    tail="人数 比例",
)
CEILING = Field(
    "ceiling",
    "Ceiling",
    "人数上限",
    cells.upper_bound,
    "|规模+上限 最高|最多|最大+人数 max maximum upper+bound|limit",
    weak="capacity |最大+容量",
    context=f"{q.LIMIT} {q.COHORT} 转入后",
    tail="人数 比例",
)
MOST_OUT = Field(
    "most_out",
    "Most out",
    "转出名额",
    cells.upper_bound,
    "|可|允许|拟|计划|最多|最大+转出+名额|计划|计划数|限额|上限|指标|人数上限 "
    "可|允许|计划|最多|最大+转出+|人数 max+|imum+out out+cap|quota|limit",
    weak="|拟+转出+人数|学生数|学生人数",
    last="|可|允许|最多|最大+转出比例",
    context=f"{q.LIMIT} {q.COHORT}",
    tail=q.LIMIT_TAIL,
)
MOST_IN = Field(
    "most_in",
    "Most in",
    "接收名额",
    cells.upper_bound,
    "|可|允许|拟|计划|最多|最大+转入|接收|接受+名额|计划|计划数|限额|上限|指标|人数上限 "
    "可|允许|拟|计划|最多|最大+转入|接收|接受+|人数 max+|imum+in in+cap|quota|limit",
    weak="转入|接收|接受|招收|接纳+人数|数量|学生|学生数|学生人数",
    last="|可|允许|拟|最多|最大+转入|接收+比例",
    context=f"{q.LIMIT} {q.COHORT} 转入 接收",
    tail=q.LIMIT_TAIL,
)
ACCEPTING = Field(
    "accepting",
    "Takes applications",
    "是否接收申请",
    cells.yes_or_no,
    "是否+接收|接受|开放+|转入|申请 接受|接收+申请 accepting",
    context=q.PLAN,
    tail="转专业 学生 申请",
)
STATEMENT = Field(
    "statement",
    "Statement",
    "申请理由",
    cells.prose,
    "转专业|申请+理由|原因|陈述 个人陈述 理由 reason",
    context=f"{q.PERSON} 简述 申请 转专业",
    longest=10_000,
)
LOWER_YEAR = Field(
    "accepts_lower_year",
    "Accepts dropping a year",
    "是否同意降级",
    cells.yes_or_no,
    "|是否+|同意|接受|愿意|服从+降级|降转",
    context=q.PERSON,
    tail="转入 转专业 学习 安排",
)
APPLICANT_COHORT = replace(COHORT, usual=f"{COHORT.usual} 原|转出|原所在+年级 currentcohort", deferred=True)
FROM_COLLEGE = Field(
    "from_college",
    "Current college",
    "原学院",
    plan_cells.unwrapped,
    "原|现|原所在|现所在|所在|当前|转出|学生所在+学院|院系+|名称 "
    "current|home|from|original+college|school|faculty|department",
    weak=COLLEGE.usual,
    context=q.AT_HOME,
    longest=100,
    deferred=True,
)
ROUTE = Field(
    "route",
    "Route",
    "申请类别",
    plan_cells.route,
    "申请|转专业|报名+类别|类型 applicationroute",
    weak="类别",
    context="申请 转专业 信息 情况",
    longest=50,
    deferred=True,
)


def _choice(position: int) -> tuple[Field, Field]:
    """A later choice by name and by code. `meanings.py` knows their headers by the number in them."""
    english = f"{positions.ORDINALS[position - 1].title()} choice"
    chinese = f"第{positions.CHINESE[position - 1]}志愿"
    name, alias = f"choice_{position}", "later_choices" if position == 2 else ""
    return (
        Field(name, english, chinese, plan_cells.choice, deferred=True, alias=alias),
        Field(f"{name}_code", f"{english} code", f"{chinese}代码", plan_cells.choice_code, deferred=True),
    )


LATER_CHOICES = {position: _choice(position) for position in range(2, MAX_CHOICES + 1)}
# The position of the choice that each of those fields gives.
CHOICE_FIELDS = {field.name: position for position, both in LATER_CHOICES.items() for field in both}
POSITION = Field("position", "Choice number", "志愿顺序", positions.position, deferred=True)

PLAN_COLLEGE = Field(
    "college",
    "Receiving college",
    "接收院系",
    plan_cells.unwrapped,
    "接收|拟接收|转入|拟转入+学院|院系|单位+|名称 receiving+school|faculty|department",
    weak=f"{COLLEGE.usual} {COLLEGE.weak}",
    context=f"{COLLEGE.context} {q.PLAN}",
    tail=COLLEGE.tail,
    longest=100,
)
PLAN_MAJORS = Field(
    "majors",
    "Majors",
    "接收专业/大类",
    plan_cells.lines,
    "接收|拟接收|可接收|接受|转入|拟转入|可转入|招生+专业|大类|专业大类|专业类|专业或大类|专业方向+|名称 "
    "receiving|target+major|majors|programme|program",
    weak=f"{MAJOR.usual} 大类|专业大类|专业类|专业或大类+|名称 programmes programs",
    context=f"{q.MAJOR} {q.PLAN}",
    tail=f"{_MAJOR_TAIL} [及或]?方向",
    longest=2000,
)
PLAN_CODE = replace(CODE, parse=cells.words, usual=f"{CODE.usual} 接收专业代码", weak="", longest=2000)
SEATS = Field(
    "seats",
    "Seats",
    "接收计划数",
    cells.upper_bound,
    f"{MOST_IN.usual} |转专业+|拟|可+接收|接受|招收+人数|学生数|学生人数|名额|名额数|计划|计划数|计划人数 "
    "接收|接纳+数量 拟|计划+录取人数 录取名额 计划数 计划人数 名额 |numberof+seats|places quota",
    weak="|拟+转入人数 招生+计划|计划数|人数 人数 计划 capacity intake",
    last=MOST_IN.last,
    context=f"{q.LIMIT} 转入 接收 合计 总计?",
    tail=f"{q.LIMIT_TAIL} 合计 总[计数]",
)
YEAR_SEATS = Field("year_seats", "Seats for one year", "分年级接收计划数", cells.upper_bound, repeats=True)
LIMIT = Field("limit", "Kind of limit", "限额方式", plan_cells.limit, "名额|限额|限制+方式|类型 limittype")
PLAN_COHORTS = Field(
    "cohorts",
    "Cohorts that may apply",
    "申请年级",
    plan_cells.years,
    "接收|拟接收|接受|可申请|面向|适用|报名|招收|申请学生|申请人+年级 |eligible+cohorts",
    weak="年级 学生年级 年级要求 年级范围 cohort grade year years",
    context=q.PLAN,
)
RECEIVING_COHORT = Field(
    "receiving_cohort",
    "Receiving cohort",
    "编入年级",
    plan_cells.receiving_cohort,
    "拟编入|转入后|转入后编入|降入+年级 cohortjoined tocohort",
    weak="|拟+转入年级",
    context=f"{q.PLAN} 建议 学院 转入",
)
OPEN_TO = Field(
    "open_to",
    "Open to",
    "面向",
    plan_cells.open_to,
    "面向|接收|生源+范围 面向+对象|学生|学院 院内跨院",
    weak="接收对象 生源 origin",
    context=f"{q.PLAN} 院内 跨院 不限",
)
PLAN_ROUTE = replace(
    ROUTE, chinese="类别", usual=f"{ROUTE.usual} 接收|计划+类别|类型", weak="", context=q.PLAN, deferred=False
)
TAKES_LATER_CHOICES = Field(
    "takes_later_choices",
    "Takes later choices",
    "接收第二志愿",
    cells.yes_or_no,
    "|是否+接收|接受|招收+第二|二|第2|非第一+志愿+|学生 takes|accepts+second|later+choice|choices",
    context=q.PLAN,
)
PLAN_ENROLLED = replace(ENROLLED, weak="", context=q.HEAD_COUNT, deferred=True)

RANK = Field(
    "rank",
    "Rank",
    "排名",
    cells.rank,
    "名次 排序 位次 ranking position 考核|推荐|录取|拟录取|接收+排名|名次|排序|顺序|顺位",
    best="最终|综合|总|总分|总成绩|综合成绩+排名|名次|排序 final|overall+rank|ranking",
    weak="专业|专业内|本专业|原专业|年级|成绩|学业|专业成绩|转出|转入+排名|名次|排序 学院+排名|名次 "
    "|平均+|学分+绩点|gpa+排名|名次 |算术|加权|学分加权+平均+分|成绩+排名|名次 "
    "major|class|gpa+rank rankinmajor",
)
OUT_RANK = replace(
    RANK,
    best=f"{RANK.best} 转出|转出学院+排名|名次|排序 |transfer+out+rank|ranking",
    context=f"{q.RANK} {q.LEAVING}",
)
IN_RANK = replace(
    RANK,
    best=f"{RANK.best} 转入|转入学院|接收学院+排名|名次|排序 |transfer+in+rank|ranking",
    context=f"{q.RANK} {q.ARRIVING}",
)
EITHER_RANK = replace(
    RANK, best=f"{OUT_RANK.best} {IN_RANK.best}", context=f"{q.RANK} {q.LEAVING} {q.ARRIVING}"
)
SCORE = Field(
    "score",
    "Score",
    "综合成绩",
    cells.score,
    "成绩 分数 得分 考核|选拔|转专业考试+成绩|分数|得分 mark marks points",
    best="综合|最终|最后|总评|综合考核|考核总|总|加权总|折合总|折算总+成绩|得分|分|分数|评分 总评 "
    "total final|overall|total|composite+score|mark",
    weak="|加权|学分加权|算术+平均+分|成绩 加权成绩 学业成绩 合计 总计 average",
    context=f"{q.SCORE} {q.ARRIVING}",
)
PART = Field(
    "parts",
    "Part of the score",
    "分项成绩",
    cells.score,
    "笔试|面试|机试|复试|口试|实操|专业笔试|专业面试|综合面试|考试+|成绩|分|分数|得分 "
    "笔试|面试|机试|复试+总成绩|总分 written|interview|exam|test|oral+|exam|test+|score|mark",
    context=q.PART,
    repeats=True,
)
# Only a user's answer makes a column this: no header says for sure that its weight has been applied.
POINTS = Field("points", "Points to be added up", "已折算的分项得分", cells.score, repeats=True)
TO_COHORT = replace(RECEIVING_COHORT, name="to_cohort", parse=plan_cells.cohort_joined, deferred=True)
CONSENT = Field(
    "consent",
    "Approved",
    "是否同意",
    verdicts.consents,
    "|学院+是否+同意|通过|合格|批准|接收+|转出|转入|接收|考核|转专业 同意+|转出|转入|与否 "
    "|学院|院系|审核|审批+意见 agree+|d approve consent",
    context=q.VERDICT,
    tail="转出 转入 转专业 接收 该生 申请 考核 考试 [笔面机复]试 体检 资格 审[核查批] 初审 情况 结果",
    repeats=True,
)
WITHDRAWN = Field(
    "withdrawn",
    "Absent or withdrawn",
    "是否缺考或放弃",
    cells.yes_or_no,
    "|是否+缺考|放弃|弃考 absent withdrawn excluded",
    context="考核 考试 [笔面机复]试 情况 本人 自愿",
    tail="转专业 申请 考核 考试 [笔面机复]试 资格",
    repeats=True,
)
REASON = Field(
    "excluded",
    "Reason for exclusion",
    "不予排名原因",
    verdicts.reason,
    "不予排名+|理由 排除原因 exclusion+|reason",
    context=q.REMARK,
    longest=500,
)
REMARK = Field(
    "remark",
    "Remarks",
    "备注",
    cells.prose,
    "说明 备注说明 |考核|审核|录取|面试|考试+结果|结论|状态|情况 remark|note|comment+|s status result",
    context=q.REMARK,
    longest=2000,
    repeats=True,
)
