"""Tables of computed figures, whose columns are only known when they are built."""

from collections.abc import Iterable, Sequence
from typing import Any

import django_tables2 as tables

from transfer_portal.core.tables import NUMBER


class Figures(tables.Table):
    """The first `labels` columns hold words and the rest numbers. `total` stays last in any order."""

    def __init__(
        self,
        headings: Sequence[object],
        rows: Iterable[Sequence[object]],
        *,
        labels: int = 1,
        total: Sequence[object] | None = None,
        orderable: bool = False,
        prefix: str = "",
    ) -> None:
        keys = [f"c{index}" for index in range(len(headings))]
        columns = [
            (key, tables.Column(heading, attrs=NUMBER if index >= labels else {}))
            for index, (key, heading) in enumerate(zip(keys, headings, strict=True))
        ]
        self.total = [dict(zip(keys, total, strict=True))] if total else None
        data = [dict(zip(keys, row, strict=True)) for row in rows]
        super().__init__(
            data,
            extra_columns=columns,
            orderable=orderable,
            prefix=prefix,
            pinned_row_attrs={"class": "total"},
        )

    def get_bottom_pinned_data(self) -> list[dict[str, Any]] | None:
        return self.total


def percent(part: int, whole: int) -> float | None:
    """To one decimal place, rounding halves up as a spreadsheet does."""
    return (2000 * part + whole) // (2 * whole) / 10 if whole else None
