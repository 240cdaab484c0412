import django_tables2 as tables
from django.utils.translation import gettext_lazy as _

from transfer_portal.core.tables import YesNoColumn
from transfer_portal.publication.tables import StudentsTable


class FinalTable(StudentsTable):
    home_college = tables.Column(verbose_name=_("Former college"), accessor="home__college_label")
    home_code = tables.Column(verbose_name=_("Former major code"), accessor="home__code")
    home = tables.Column(verbose_name=_("Former major"), order_by="home__code")
    target_college = tables.Column(verbose_name=_("New college"), accessor="target__college_label")
    target_code = tables.Column(verbose_name=_("New major code"), accessor="target__code")
    target = tables.Column(verbose_name=_("New major"), order_by="target__code")
    to_cohort = tables.Column(verbose_name=_("Cohort joined"), accessor="result__to_cohort")
    drops_a_year = YesNoColumn(verbose_name=_("Drops a year"), accessor="result__drops_a_year")
    plan = tables.Column(verbose_name=_("Admission plan"), order_by="plan__number")
    choice = tables.Column(verbose_name=_("Choice"), order_by="choice__position")
    accepts_lower_year = YesNoColumn(
        verbose_name=_("Accepts dropping a year"), accessor="result__accepts_lower_year"
    )

    class Meta:
        empty_text = _("Nobody transfers.")
