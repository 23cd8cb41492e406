"""Adding the columns that a proposal needs, as ordinary steps."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from deltaglm_core.locale import Translator
from deltaglm_core.records.recipes import free_column
from deltaglm_core.study.expression import quoted
from deltaglm_core.study.steps import AnyStep, Derive, Join, column_made


@dataclass
class NewSteps:
    """A series' steps, to add to. New columns are named in the language of `t`, and unlike any of `taken`."""

    steps: list[AnyStep]
    taken: list[str]
    t: Translator = field(default_factory=Translator)

    def add(self, *steps: AnyStep) -> None:
        self.steps += [step for step in steps if step not in self.steps]

    def derive(self, what: str, expression: str) -> str:
        """The column that holds the expression. `what` names it, unless a step already computes it."""
        for step in self.steps:
            if isinstance(step, Derive) and step.expression == expression:
                return step.derive
        self.steps.append(step := Derive(derive=self._free(what), expression=expression))
        return step.derive

    def product(self, what: str, columns: Sequence[str]) -> str:
        """The column that holds the product of the columns: the column itself, if there is only one."""
        return self.derive(what, " * ".join(map(quoted, columns))) if columns[1:] else columns[0]

    def join(self, what: str, columns: Iterable[str]) -> str:
        """The column that holds the values of all the columns: the column itself, if there is only one."""
        columns = tuple(columns)
        for step in self.steps:
            if isinstance(step, Join) and step.join == columns:
                return step.into
        if len(columns) == 1:
            return columns[0]
        self.steps.append(step := Join(join=columns, into=self._free(what)))
        return step.into

    def _free(self, what: str) -> str:
        made = filter(None, map(column_made, self.steps))
        return free_column(self.t.plain(f"roles.column_{what}"), [*self.taken, *made])
