"""Mechanisms for a change-of-major round, after Cheng, Yu and Zheng (2025, arXiv 2504.12727).

The names below are the public API; see docs/engine.md.
"""

from mechanisms.errors import InputError
from mechanisms.explanation import Breach, Explanation, explain, explain_all, explain_choices
from mechanisms.outcome import Outcome
from mechanisms.permissibility import Fault
from mechanisms.problem import Major, Problem
from mechanisms.progress import Progress
from mechanisms.solving import MECHANISMS, exchange, solve
from mechanisms.tracing import Cycle, Step, Trace, trace
from mechanisms.verification import verify

__all__ = [
    "MECHANISMS",
    "Breach",
    "Cycle",
    "Explanation",
    "Fault",
    "InputError",
    "Major",
    "Outcome",
    "Problem",
    "Progress",
    "Step",
    "Trace",
    "exchange",
    "explain",
    "explain_all",
    "explain_choices",
    "solve",
    "trace",
    "verify",
]
