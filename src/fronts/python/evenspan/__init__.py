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
    Relaxation,
    Result,
    ScoreResult,
    Shares,
    ShareStatus,
    Split,
    StudyProgress,
    StudyResult,
    StudyStatus,
    WorstGap,
    WorstResult,
)
from ._solving import best_split, check, features, ladder, lemma1, lower_bound, relax, solve
from ._studies import report, score, status, study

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
    "Relaxation",
    "Result",
    "ScoreResult",
    "Shares",
    "Split",
    "StudyProgress",
    "StudyResult",
    "StudyStatus",
    "ShareStatus",
    "status",
    "WorstGap",
    "WorstResult",
    "best_split",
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
    "relax",
    "report",
    "score",
    "solve",
    "study",
    "worst",
    "write",
]
