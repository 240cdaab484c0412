"""Why an applicant is excluded: in a college's own words, or for a cause that the portal words itself."""

from django.utils.translation import gettext as _

from transfer_portal.sheets.scores import below_pass_mark

# Stored with rankings and announcements, each followed by what its sentence names.
BELOW_PASS_MARK = "below-pass-mark:"
BELOW_STEP = "below-step:"
ABSENT = "absent-from:"
NOT_SHORTLISTED = "not-shortlisted:"
REFUSED_AT_REVIEW = "refused-at-review:"


def worded(cause: str) -> str:
    """A stored cause in the reader's language."""
    rest = cause.partition(":")[2]
    if cause.startswith(BELOW_PASS_MARK):
        return below_pass_mark(rest)
    if cause.startswith(BELOW_STEP):
        mark, _colon, step = rest.partition(":")
        return _("Below the pass mark of %(mark)s in %(step)s") % {"mark": mark, "step": step}
    if cause.startswith(ABSENT):
        return _("Absent from %(step)s") % {"step": rest}
    if cause.startswith(NOT_SHORTLISTED):
        return _("Not shortlisted for %(step)s") % {"step": rest}
    if cause.startswith(REFUSED_AT_REVIEW):
        return _("Refused at review: %(reason)s") % {"reason": rest}
    return cause
