"""A round's folder of sheets, as `allocate` takes it, with the catalogue and roster that the portal needs."""

import csv


def rows_of(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def catalogue_of(folder):
    """Rows for the majors' upload. A major that has no plan goes to a college of its own."""
    if (folder / "plans.csv").exists():
        plans = rows_of(folder / "plans.csv")
        colleges = {name: row["接收院系"] for row in plans for name in row["接收专业/大类"].split("、")}
    else:
        colleges = {row["专业名称"]: "工学院" for row in rows_of(folder / "quotas.csv")}
    for row in rows_of(folder / "applications.csv"):
        colleges.setdefault(row["原专业"], row.get("原学院", "工学院"))
    return [
        {"专业代码": f"M{number:03}", "专业名称": name, "学院": college}
        for number, (name, college) in enumerate(colleges.items())
    ]


def roster_of(folder):
    return [
        {"学号": row["学号"], "姓名": row["姓名"], "专业": row["原专业"], "年级": row.get("年级", "2026")}
        for row in rows_of(folder / "applications.csv")
    ]
