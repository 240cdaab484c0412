"""Which stored files the records name."""

from collections.abc import Iterator

from django.apps import apps

# Each holds a file's digest, or a list of `Evidence`.
FILE_FIELDS = {
    "uploads.Upload": ["digest", "plan_digest"],
    "applications.Version": ["evidence"],
    "reviews.Review": ["supplied"],
    "publication.Objection": ["evidence"],
}


def digests_in(value: str | list[dict[str, str]]) -> list[str]:
    """The files that one field's value names."""
    if isinstance(value, str):
        return [value] if value else []
    return [file["digest"] for file in value]


def named_files() -> Iterator[str]:
    """The digest of every file that a record names, with repeats."""
    for label, fields in FILE_FIELDS.items():
        for values in apps.get_model(label).objects.order_by().values_list(*fields).iterator():
            for value in values:
                yield from digests_in(value)
