"""One status for each series: what the data check, the ledger, the model checks and the index have found."""

from deltaglm_core.checks.status import Status, reopened, settled
from deltaglm_core.checks.whole_status import series_status
from deltaglm_core.findings import Finding, Remedy, Severity

__all__ = ["Finding", "Remedy", "Severity", "Status", "reopened", "series_status", "settled"]
