"""Stopwatches, and the rows of the report."""

import gc
import time
import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import dataclass

SCALE = 10
SCALED_TIME, SCALED_MEMORY = 15, 12


@dataclass(frozen=True)
class Row:
    """Tieline's figure beside its baseline's. With no bound, the row only informs."""

    work: str
    ours: float
    baseline: float
    unit: str
    at_most: float | None = None
    at_least: float | None = None

    @property
    def ratio(self) -> float:
        return self.ours / self.baseline

    @property
    def holds(self) -> bool:
        return (self.at_least or 0) <= self.ratio <= (self.at_most or self.ratio)

    def __str__(self) -> str:
        target = "–"
        if bound := self.at_most or self.at_least:
            target = f"{'≤' if self.at_most else '≥'} {bound:.3g}{'' if self.holds else ' MISSED'}"
        figures = (f"{_figure(value)} {self.unit}" for value in (self.ours, self.baseline))
        return f"| {' | '.join([self.work, *figures, f'{self.ratio:.3g}', target])} |"


HEADER = "| Work | Tieline | Baseline | Ratio | Target |\n|---|--:|--:|--:|--:|"


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def median_pair(pairs: list[tuple[float, float]]) -> tuple[float, float]:
    """By their ratio, because a machine's speed can drift from one round to the next."""
    return sorted(pairs, key=lambda pair: pair[0] / pair[1])[len(pairs) // 2]


def scaled(work: str, times: tuple[float, float], memory: tuple[float, float]) -> Iterator[Row]:
    """Each pair is the figure at the usual size and at `SCALE` times that."""
    yield Row(f"{work}: time", times[1], times[0], "s", at_most=SCALED_TIME)
    yield Row(f"{work}: memory", memory[1], memory[0], "MB", at_most=SCALED_MEMORY)


def seconds(work: Callable[[], object], clock: Callable[[], float] = time.perf_counter) -> float:
    gc.collect()
    start = clock()
    work()
    return clock() - start


def processor_seconds(work: Callable[[], object]) -> float:
    """Other programs on the machine disturb this less than the wall clock."""
    return seconds(work, time.process_time)


def peak_megabytes(work: Callable[[], object]) -> float:
    """The most that Python had allocated for the work at one time."""
    gc.collect()
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 2**20
    finally:
        tracemalloc.stop()
