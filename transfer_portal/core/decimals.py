"""Exact numbers as text."""

from decimal import Decimal


def as_text(number: Decimal | int | None) -> str:
    """Exact, and without trailing zeros, so that equal numbers are stored alike."""
    return "" if number is None else f"{Decimal(number).normalize():f}"


def as_number(text: str | None) -> Decimal | None:
    return Decimal(text) if text else None
