"""Saying which of the files that records name are not there."""

MAX_LISTED = 10
# Each file's digest, with a record that names it.
Named = dict[str, str]


def listing(lost: Named) -> str:
    lines = [f"  {digest}, named by {record}" for digest, record in sorted(lost.items())[:MAX_LISTED]]
    if len(lost) > MAX_LISTED:
        lines.append(f"  and {len(lost) - MAX_LISTED} more")
    return "\n".join(lines)
