"""The fields of a trial's record that a figure or a claim can be about."""

from dataclasses import dataclass
from typing import Optional

from .model import Json


@dataclass(frozen=True)
class Metric:
    title: str
    unit: str  # takes a prefix such as M
    path: tuple[str, ...]
    is_rate: bool = False  # more is better, and 0 is a measurement, not "unknown"

    def read(self, record: Json) -> Optional[float]:
        value: object = record
        for key in self.path:
            value = value.get(key) if isinstance(value, dict) else None
        if isinstance(value, (int, float)) and (value > 0 or self.is_rate):
            return float(value)
        return None


LATENCIES = {
    f"{kind}_{field}_ns": Metric(f"{name} {kind} latency", "ns", ("latency", kind, f"{field}_ns"))
    for kind in ("insert", "delete", "find", "query", "update", "modify")
    for field, name in (("p50", "p50"), ("p99", "p99"), ("p999", "p99.9"))
}

METRICS = {
    "ops_per_sec": Metric("Throughput", "ops/s", ("ops_per_sec",), is_rate=True),
    "updates_per_sec": Metric("Update throughput", "ops/s", ("updates_per_sec",), is_rate=True),
    "queries_per_sec": Metric("Query throughput", "ops/s", ("queries_per_sec",), is_rate=True),
    "live_bytes": Metric("Memory", "B", ("live_bytes",)),
    "nodes_per_query": Metric("Nodes visited by a query", "nodes", ("nodes_per_query",)),
    **LATENCIES,
}
