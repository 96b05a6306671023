"""What Linux tells of the queue of a UDP listener on this computer."""

from pathlib import Path
from typing import NamedTuple

_TABLES = (Path("/proc/net/udp"), Path("/proc/net/udp6"))


class Queue(NamedTuple):
    waiting_bytes: int
    dropped: int
    """The datagrams that have found it full."""


def are_known() -> bool:
    return _TABLES[0].exists()


def queue_at(port: int) -> Queue | None:
    """Returns None if nothing listens on the port."""
    lines = (line for table in _TABLES if table.exists() for line in table.read_text().splitlines())
    rows = [row for row in map(str.split, lines) if row[1].endswith(f":{port:04X}")]
    if not rows:
        return None
    waiting = max(int(row[4].partition(":")[2], 16) for row in rows)
    return Queue(waiting, sum(int(row[-1]) for row in rows))
