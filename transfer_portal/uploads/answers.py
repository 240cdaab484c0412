"""A person's answers about columns, kept for their next file with the same headers."""

from collections.abc import Iterable

from transfer_portal.sheets import Layout
from transfer_portal.uploads.models import Upload

# Each upload keeps the answers that it used, so those in use are never the ones forgotten.
UPLOADS_REMEMBERED = 200


def remembered(upload: Upload) -> dict[str, str]:
    """What its maker has said about files of its kind, the latest word counting."""
    earlier = Upload.objects.filter(uploaded_by=upload.uploaded_by, kind=upload.kind).exclude(answers={})
    found = earlier.values_list("answers", flat=True)[:UPLOADS_REMEMBERED]
    return {key: field for answers in reversed(found) for key, field in answers.items()}


def in_force(layouts: Iterable[Layout]) -> dict[str, str]:
    return {
        column.lasting_key: column.field
        for layout in layouts
        for column in layout.columns
        if column.is_answered and column.lasting_key
    }
