"""Checks every header of a recording against its specification."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from ...core.errors import ArgumentError
from ...core.progress import Progress, unwatched
from ..header_table import HeaderBatch
from ..recording import Recording
from . import rules


@dataclass(frozen=True, order=True)
class Finding:
    """A fault, or a note of something valid that a user may want to know."""

    path: str
    offset: int | None
    """None for a finding about an observation file."""
    fault: bool
    rule: str
    message: str


@dataclass
class Verdict:
    """`findings` holds the first few of each rule. The counts are of all."""

    records: int = 0
    faults: int = 0
    notes: int = 0
    findings: list[Finding] = field(default_factory=list)

    @property
    def is_clean(self) -> bool:
        return not self.faults

    def add(self, findings: Iterable[Finding]) -> None:
        for finding in findings:
            self.findings.append(finding)
            self.faults += finding.fault
            self.notes += not finding.fault

    def include(self, other: "Verdict") -> None:
        self.records += other.records
        self.faults += other.faults
        self.notes += other.notes
        self.findings += other.findings


def _rules_for(recording: Recording, dsn: bool, delta_dor: bool) -> list[rules.Rules]:
    chosen = [rules.STANDARD[recording.format]]
    for wanted, title, extra in (
        (dsn, "the DSN", rules.DSN),
        (delta_dor, "Delta-DOR", rules.DELTA_DOR),
    ):
        if wanted and recording.format not in extra:
            raise ArgumentError(
                f"{recording.files[0]}: {title} has no rules for {recording.format.upper()}"
            )
        chosen += [extra[recording.format]] if wanted else []
    return chosen


def _paired(batch: HeaderBatch, earlier: HeaderBatch | None) -> rules.Headers:
    now, lead = batch.table, earlier or batch
    before = np.concatenate([lead.table[-1:], now[:-1]])
    # The reader has reported each record that does not join on to the one before.
    breaks = [problem.offset for problem in batch.problems if problem.kind in ("gap", "change")]
    joined = (now["file"] == before["file"]) & ~np.isin(now["offset"], breaks)
    joined[0] &= earlier is not None
    samples_before = np.concatenate([lead.samples[-1:], batch.samples[:-1]])
    return rules.Headers(now, before, joined, batch.samples, samples_before)


def _breaches(
    batch: HeaderBatch, headers: rules.Headers, chosen: list[rules.Rules]
) -> Iterator[rules.Breach]:
    yield rules.Breach("flagged", batch.flagged, "the record's samples are flagged as doubtful")
    text = "{} samples of the record are padding"
    yield rules.Breach("padding", batch.padding > 0, text, (batch.padding,), False)
    for each in chosen:
        with np.errstate(all="ignore"):
            breaches = list(each(headers))
        yield from breaches


def dsn_faults_at_start(recording: Recording) -> list[str]:
    """What the DSN's own rules find wrong with the first headers, once for each rule."""
    batch = next((each for each in recording.header_batches() if len(each.table)), None)
    if batch is None or recording.format not in rules.DSN:
        return []
    return [
        breach.text.format(*(values[breach.rows.argmax()].item() for values in breach.values))
        for breach in rules.DSN[recording.format](_paired(batch, None))
        if breach.fault and breach.rows.any()
    ]


def check_records(
    recording: Recording,
    *,
    dsn: bool = False,
    delta_dor: bool = False,
    most: int = 20,
    progress: Progress = unwatched,
) -> Verdict:
    """Check conformance, and the continuity of time and phase. `most` limits each rule's list."""
    batches = recording.header_batches()
    chosen, verdict, earlier = _rules_for(recording, dsn, delta_dor), Verdict(), None
    counts: Counter[tuple[str, bool]] = Counter()
    for batch in batches:
        for problem in batch.problems:
            counts[problem.kind, True] += 1
            if counts[problem.kind, True] <= most:
                found = Finding(problem.path, problem.offset, True, problem.kind, problem.message)
                verdict.findings.append(found)
        if not len(batch.table):
            earlier = None
            continue
        for breach in _breaches(batch, _paired(batch, earlier), chosen):
            rows = np.flatnonzero(breach.rows)
            for row in rows[: max(most - counts[breach.rule, breach.fault], 0)]:
                path, offset = recording.files[batch.table["file"][row]], batch.table["offset"][row]
                message = breach.text.format(*(values[row].item() for values in breach.values))
                verdict.findings.append(
                    Finding(str(path), int(offset), breach.fault, breach.rule, message)
                )
            counts[breach.rule, breach.fault] += len(rows)
        verdict.records += len(batch.table)
        earlier = batch
        progress(int(batch.samples.sum()))
    verdict.faults = sum(count for (_, fault), count in counts.items() if fault)
    verdict.notes = counts.total() - verdict.faults
    verdict.findings.sort()
    return verdict
