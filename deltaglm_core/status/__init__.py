"""One status for each series: what the data check, the ledger, the model checks and the index have found."""

from deltaglm_core.findings import Finding, Remedy, Severity
from deltaglm_core.status.gathering import series_status
from deltaglm_core.status.result import Status, reopened, settled

__all__ = ["Finding", "Remedy", "Severity", "Status", "reopened", "series_status", "settled"]
