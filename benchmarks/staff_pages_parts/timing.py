from typing import NamedTuple


class Timing(NamedTuple):
    # "page", "paged", "download" or "action".
    kind: str
    status: int
    # In seconds: the request alone, and together with the worker's making of a download.
    request: float
    total: float
