"""Small CSV uploads, written a line to an argument."""

import re

from transfer_portal.uploads import services

ROSTER_HEADER = "学号,姓名,专业,年级"


def csv(*lines):
    return "\n".join(lines).encode()


def preview(actor, kind, *lines, **details):
    return services.preview(actor, kind, f"{kind}.csv", csv(*lines), **details)


def load(actor, kind, *lines, **details):
    return services.import_file(actor, kind, f"{kind}.csv", csv(*lines), **details)


def roster_line(student, **changed):
    values = {"number": student.number, "name": student.name, "major": student.major.name, "cohort": "2025"}
    return ",".join({**values, **changed}.values())


def newcomers(count):
    """Of a cohort that is in no round."""
    return [f"0241{index:06},学生{index},金融学,2024" for index in range(count)]


def boxes_in(page):
    """What a preview's form posts when every warning is ticked."""
    return re.findall(r'name="checked" value="(\d+)"', page)


def errors(upload):
    return "\n".join(map(str, upload.load_plan().messages.errors))


def warnings(upload):
    return "\n".join(map(str, upload.load_plan().messages.warnings))
