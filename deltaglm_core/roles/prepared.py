"""The kinds of a series' columns, those that its steps make included."""

from deltaglm_core.analysis import Analysis
from deltaglm_core.roles.columns import Columns, Kind, prepared_kinds


def prepared_columns(analysis: Analysis, name: str) -> tuple[Columns, Columns]:
    """Of the hauls and of the catches, in the rows that the steps leave. With one table, both are the same."""

    def compute() -> tuple[Columns, Columns]:
        rows, second = analysis.rows(name), analysis.catches(name)
        hauls = prepared_kinds(analysis.table(name), rows.main)
        return hauls, hauls if second is None or rows.catches is None else prepared_kinds(second, rows.catches)

    return analysis.cached("rows", name, compute)


def role_column(analysis: Analysis, name: str, role: Kind) -> str | None:
    """The column that the series gives a role, such as `vessel`; if it names none, the one that would be proposed."""
    column, sheet = getattr(analysis.study.series[name].roles, role), analysis.rows(name).main
    return sheet.find(column) if column and sheet.has(column) else prepared_columns(analysis, name)[0].plainest(role)
