import pytest
from django.db import transaction
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from transfer_portal.sheets import write_csv
from transfer_portal.uploads import services
from transfer_portal.uploads.importer import importer_for

GOOD_ROWS = {
    "majors": {
        "专业代码": "070101",
        "专业名称": "数学",
        "学院": "理学院",
        "英文名称": "Maths",
        "学院英文名称": "",
    },
    "roster": {
        "学号": "0241000001",
        "姓名": "林晓",
        "专业": "金融学",
        "年级": "2024",
        "绩点": "3.5",
        "邮箱": "",
        "登录名": "lin",
        "招生类别": "普通",
        "不及格门数": "0",
        "选考科目": "物理",
    },
    "staff": {"登录名": "wu", "姓名": "吴刚", "角色": "学院教务员", "学院": "文学院", "邮箱": ""},
    "quotas": {"专业名称": "金融学", "现有人数": "20", "下限": "18", "上限": "25", "是否接收申请": "是"},
}
ODD_CELLS = st.one_of(
    st.sampled_from(
        ["", "=1+1", "@x", "999999999", "100", "0", "-1", "9999%", "１２", "甲、乙", "长" * 101, "x" * 31]
    ),
    st.text("ab1.,'<>/ \n甲𠮷", max_size=6),
)


@pytest.mark.parametrize("kind", GOOD_ROWS)
@settings(max_examples=40, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(data=st.data())
def test_an_odd_cell_is_refused_in_the_preview_or_imported_for_good(world, kind, data):
    """What is imported is stable: the same file then changes nothing, and neither does the template."""
    row = GOOD_ROWS[kind] | {data.draw(st.sampled_from(list(GOOD_ROWS[kind]))): data.draw(ODD_CELLS)}
    actor = world.administrator if kind == "staff" else world.officer
    round_id = world.round.pk if kind == "quotas" else None
    with transaction.atomic():
        content = write_csv(list(row), [list(row.values())])
        upload = services.preview(actor, kind, "odd.csv", content, round_id=round_id)
        if upload.status != "faulty":
            services.confirm(actor, upload, reason="调整", acknowledged=True)
            for again in (content, importer_for(actor, kind, round_id).template()):
                plan = services.preview(actor, kind, "again", again, round_id=round_id).load_plan()
                assert (plan.messages.errors, plan.changes) == ([], [])
        transaction.set_rollback(True)
