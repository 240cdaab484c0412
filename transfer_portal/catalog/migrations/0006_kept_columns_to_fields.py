import re
import unicodedata

from django.db import migrations, models

# The headers under which a site may keep each field, the surest first.
HEADERS = {
    "class_name": "行政班 行政班级 行政班名称 班级 班级名称 所在班级 自然班 class classname bjmc bj 专业班级 班号",
    "gender": "性别 性别名称 gender sex xbmc xb",
    "phone": "手机号 手机号码 手机 移动电话 mobile mobilephone 联系电话 电话号码 phone phonenumber 电话 联系方式",
}
# The template has these, so no column of this name can stay beside the field.
LABELS = {"class_name": ["班级", "class"], "gender": ["性别", "gender"], "phone": ["联系电话", "phone"]}


def key(name):
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).lower())


def move_values(apps, schema_editor):
    Student = apps.get_model("catalog", "Student")
    kept = {key(column.name): column for column in apps.get_model("catalog", "RosterColumn").objects.all()}
    moved = []
    for field, headers in HEADERS.items():
        if column := next((kept[name] for name in LABELS[field] + headers.split() if name in kept), None):
            column.field = field
            column.save()
            moved.append(column)
    if not moved:
        return
    students = list(Student.objects.only("facts", *HEADERS))
    for student in students:
        for column in moved:
            cell = student.facts.get(column.name, "")
            # A value that does not fit stays where it is, and is still read there.
            if len(cell) <= Student._meta.get_field(column.field).max_length:
                student.facts.pop(column.name, None)
                setattr(student, column.field, cell or getattr(student, column.field))
    Student.objects.bulk_update(students, ["facts", *(column.field for column in moved)], 500)


class Migration(migrations.Migration):
    dependencies = [
        ("catalog", "0005_class_gender_phone"),
    ]

    operations = [
        migrations.AddField(
            model_name="rostercolumn",
            name="field",
            field=models.CharField(blank=True, max_length=20),
        ),
        migrations.RunPython(move_values, migrations.RunPython.noop),
    ]
