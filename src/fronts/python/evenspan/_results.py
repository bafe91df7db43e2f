"""What the calls return. The fields are the keys of the program's --json output."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._core import Instance


@dataclass(frozen=True)
class Progress:
    """The state of solve() after its schedule or its bound improved."""

    seconds: float
    makespan: float
    lower_bound: float | None


@dataclass(frozen=True)
class Result:
    """A schedule with its bounds. Gaps are fractions, and a bound that was not computed is None."""

    method: str
    seed: int
    version: str
    seconds: float
    divisible: bool
    assignment: list[int] = field(repr=False)
    units: list[float]
    beta: float | None
    makespan: float
    lemma1: float
    continuous_bound: float | None
    lower_bound: float | None
    gap_to_lemma1: float | None
    gap_to_continuous: float | None
    gap: float | None
    certified_bound: float | None
    status: str
    stopped_by: str
    warnings: list[str]
    certificate: dict[str, Any] | None = field(repr=False)
    task_names: list[str] = field(default_factory=list, repr=False)
    machine_names: list[str] = field(default_factory=list, repr=False)
    statistics: dict[str, float] = field(default_factory=dict, repr=False, compare=False)
    continuous_upper: float | None = None
    measured_makespan: float | None = None


@dataclass(frozen=True, eq=False)
class Relaxation:
    """Tasks split over the machines, and real units. A task goes where rates * (a + b / units) is least."""

    fractions: NDArray[np.float64] = field(repr=False)
    units: NDArray[np.float64]
    task_prices: NDArray[np.float64] = field(repr=False)
    unit_price: float
    rates: NDArray[np.float64]
    continuous_bound: float
    continuous_upper: float


@dataclass(frozen=True)
class WorstGap:
    """The instance on which a method ends furthest from the bound, and the command that gives it again."""

    gap: float
    instance: str
    command: str


@dataclass(frozen=True)
class ScoreResult:
    """Gaps to the continuous bound, as fractions. score is the geometric one, or inf after any failure; float() gives it."""

    method: str
    score: float
    mean: float | None
    geometric: float | None
    gaps: list[float | None] = field(repr=False)
    failures: int
    worst: WorstGap | None
    notes: list[str]
    warnings: list[str]

    def __float__(self) -> float:
        return self.score


@dataclass(frozen=True)
class Shares:
    """Lemma 1's real shares of the units, and their makespan."""

    shares: list[float]
    makespan: float


@dataclass(frozen=True)
class Split:
    """Units for each machine, and their makespan."""

    units: list[float]
    makespan: float
    gap_to_lemma1: float | None


@dataclass(frozen=True)
class LadderTrial:
    """One split of the ladder, before and after rounding. The equal split has no beta."""

    shares: list[float]
    makespan: float
    units: list[float]
    rounded_makespan: float
    gap_to_lemma1: float | None
    beta: float | None = None


@dataclass(frozen=True)
class Ladder:
    """Every split of the paper's assignment. beta is the winner, or None for the equal split."""

    assignment: list[int]
    beta: float | None
    equal: LadderTrial
    trials: list[LadderTrial]
    lemma1: Shares
    best_whole: Split
    task_names: list[str] = field(default_factory=list, repr=False)
    machine_names: list[str] = field(default_factory=list, repr=False)
    best_beta: LadderTrial | None = None


@dataclass(frozen=True)
class CheckResult:
    """A schedule's violations, or its figures. certificate is absent, verified, rejected or undecided."""

    feasible: bool
    violations: list[str]
    units: list[float]
    makespan: float | None
    best_split_makespan: float | None
    lemma1: float | None
    continuous_bound: float | None
    lower_bound: float | None
    gap_to_lemma1: float | None
    gap_to_continuous: float | None
    gap: float | None
    status: str
    certificate: str
    certified_bound: float | None
    certificate_note: str
    continuous_upper: float | None = None


@dataclass(frozen=True)
class Features:
    """What kind of instance this is. What is undefined is None."""

    tasks_per_machine: float | None
    units_per_machine: float | None
    barred_share: float | None
    scalable_share: float | None
    task_heterogeneity: float | None
    machine_heterogeneity: float | None
    task_correlation: float | None
    machine_correlation: float | None
    ab_correlation: float | None


@dataclass(frozen=True)
class ExportResult:
    """The size of an exported model. The makespan is its T times scale."""

    variables: int
    rows: int
    scale: float


@dataclass(frozen=True)
class PairFit:
    """How one task on one machine was fitted. error is the residuals' root mean square over the mean time."""

    task: int
    machine: int
    error: float
    constrained: bool
    single_count: bool
    rises_after: float | None = None


@dataclass(frozen=True)
class FitResult:
    """A fitted instance, its pairs by falling error, and the fraction of the variation that it explains."""

    instance: Instance
    pairs: list[PairFit] = field(repr=False)
    measurements: int
    explained: float | None
    job_steps: int = 0
    failed_jobs: int = 0
    warnings: list[str] = field(default_factory=list)
    timings: list[tuple[int, int, float, float]] = field(default_factory=list, repr=False)


@dataclass(frozen=True)
class StudyProgress:
    """How many of a share's instances are done, earlier runs included."""

    done: int
    total: int
    seconds_left: float | None = field(default=None, compare=False)
    failures: int = field(default=0, compare=False)
    slow_run: str = field(default="", compare=False)


@dataclass(frozen=True)
class ShareStatus:
    """How far one share of a study is."""

    share: int
    done: int
    total: int
    failures: int
    running: bool
    seconds_left: float | None
    slow_run: str


@dataclass(frozen=True)
class StudyStatus:
    """How far a running or stopped study is."""

    done: int
    total: int
    failures: int
    running: bool
    seconds_left: float | None
    shares: list[ShareStatus]


@dataclass(frozen=True)
class StudyResult:
    """Where a study's rows and report are, and how far it got."""

    results: str
    report: str
    done: int
    total: int
    failures: int
    notes: list[str]
    summary: str = field(repr=False)
    warnings: list[str] = field(default_factory=list)
    cpu_seconds: float | None = None
    seconds: float | None = None
    disk_bytes: int | None = None
    memory_bytes: int | None = None
    unverified: int = 0

    def to_pandas(self) -> Any:
        """Returns the rows as a pandas DataFrame."""
        import pandas

        return pandas.read_csv(self.results, float_precision="round_trip")


@dataclass(frozen=True)
class WorstResult:
    """The worst instance found. Each schedule has an assignment and units, and proved says that the reference is optimal."""

    instance: Instance
    ratio: float
    makespan: float
    reference: float
    proved: bool
    schedule: dict[str, Any] = field(repr=False)
    reference_schedule: dict[str, Any] = field(repr=False)
    evaluations: int
    warnings: list[str]


@dataclass(frozen=True)
class FrontierPoint:
    """The best makespan found with these units and machines, and a proved bound."""

    units: int
    machines: int
    makespan: float
    lower_bound: float
    status: str


@dataclass(frozen=True)
class Frontier:
    """The points by rising count, and the least that meets the deadline. Where none does, floor bounds any count."""

    points: list[FrontierPoint] = field(repr=False)
    least: FrontierPoint | None
    least_proved: bool
    schedule: dict[str, Any] | None = field(repr=False)
    floor: float | None
    warnings: list[str]
