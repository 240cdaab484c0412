import django_tables2 as tables
from django.utils.translation import gettext_lazy as _


class StudentTable(tables.Table):
    number = tables.Column(linkify=("privacy:student", [tables.A("pk")]))
    name = tables.Column()
    major = tables.Column()
    cohort = tables.Column()

    class Meta:
        order_by = "number"
        empty_text = _("No student has this number or name.")
