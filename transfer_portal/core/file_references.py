"""Which stored files the records name."""

from collections.abc import Collection, Iterable, Iterator
from functools import reduce
from operator import or_

from django.apps import apps
from django.db.models import Model, Q

# Each holds a file's digest, or a list of `Evidence`. A backup of an older schema is read by these names too.
FILE_FIELDS = {
    "core.University": ["logo"],
    "uploads.Upload": ["digest", "plan_digest"],
    "applications.Version": ["evidence"],
    "reviews.Review": ["supplied"],
    "publication.Objection": ["evidence"],
}
# The ways from a record of evidence to its sender and its round. What a review was supplied is in a version.
SENDERS = {
    "applications.Version": ("application__student__account", "application__round"),
    "publication.Objection": ("raised_by", "round"),
}
# For up to this many files, the database's search is quicker than reading every record.
MAX_SEARCHED = 10


def digests_in(value: str | list[dict[str, str]]) -> list[str]:
    """The files that one field's value names."""
    if isinstance(value, str):
        return [value] if value else []
    return [file["digest"] for file in value]


def references(models: Iterable[type[Model]], near: Collection[str] = ()) -> Iterator[tuple[str, str]]:
    """Each file that a row of these models names, with that row in words. They may be a migration's models.

    With `near`, rows that name none of those files may be left out.
    """
    for model in models:
        present = {field.name for field in model._meta.fields}
        if not (fields := [name for name in FILE_FIELDS.get(model._meta.label, []) if name in present]):
            continue
        rows = model._base_manager.order_by()
        if len(near) <= MAX_SEARCHED:
            tests = (Q(**{f"{name}__icontains": digest}) for name in fields for digest in near)
            rows = rows.filter(reduce(or_, tests, Q()))
        for pk, *values in rows.values_list("pk", *fields).iterator():
            for value in values:
                yield from ((digest, f"{model._meta.label} {pk}") for digest in digests_in(value))


def named_files() -> Iterator[str]:
    """The digest of every file that a record names, with repeats."""
    return (digest for digest, _record in references(apps.get_models()))


def named_among(digests: Collection[str]) -> set[str]:
    return {digest for digest, _record in references(apps.get_models(), digests) if digest in digests}


def evidence_sent_by(user_id: int, round_ids: Collection[int]) -> Iterator[str]:
    """The digest of every file that a person has submitted in these rounds, with repeats."""
    for label, (sender, round) in SENDERS.items():
        rows = apps.get_model(label).objects.filter(**{sender: user_id, f"{round}__in": round_ids})
        for evidence in rows.values_list("evidence", flat=True):
            yield from digests_in(evidence)
