"""Assigns tasks to machines and splits a resource among them, with proved bounds.

Task i on machine k takes a[i][k] + b[i][k] / u, where u is that machine's units. Bad input raises ValueError.
Long calls release the GIL and answer Ctrl-C.
"""

from . import _core
from ._core import Instance
from ._exploring import frontier, worst
from ._files import export_model, fit, write
from ._instances import generate, instance, read
from ._results import (
    CheckResult,
    ExportResult,
    Features,
    FitResult,
    Frontier,
    FrontierPoint,
    Ladder,
    LadderTrial,
    PairFit,
    Progress,
    Result,
    Shares,
    ShareStatus,
    Split,
    StudyProgress,
    StudyResult,
    StudyStatus,
    WorstResult,
)
from ._solving import check, features, ladder, lemma1, lower_bound, solve
from ._studies import report, status, study

__version__ = _core.version()
__all__ = [
    "CheckResult",
    "ExportResult",
    "Features",
    "FitResult",
    "Frontier",
    "FrontierPoint",
    "Instance",
    "Ladder",
    "LadderTrial",
    "PairFit",
    "Progress",
    "Result",
    "Shares",
    "Split",
    "StudyProgress",
    "StudyResult",
    "StudyStatus",
    "ShareStatus",
    "status",
    "WorstResult",
    "check",
    "export_model",
    "features",
    "fit",
    "frontier",
    "generate",
    "instance",
    "ladder",
    "lemma1",
    "lower_bound",
    "read",
    "report",
    "solve",
    "study",
    "worst",
    "write",
]
