"""The tables that go with ready-made indices: their errors, laid out as the indices are, and the yearly catches."""

from collections.abc import Iterable, Sequence

from deltaglm_core.roles import roles
from deltaglm_core.roles.columns import Columns
from deltaglm_core.roles.uploads import Pile, Upload
from deltaglm_core.study.export import CatchTable
from deltaglm_core.tables.vocabulary import ideas_of, other_words


def is_named_as_index(name: str) -> bool:
    ideas = ideas_of(name)
    return not ideas.isdisjoint(("rate", "abundance", "index")) or ("catch" in ideas and "per" in ideas)


def is_named_as_totals(title: str) -> bool:
    """Whether a table's name says that it holds catches or efforts."""
    return not ideas_of(title).isdisjoint(("catch", "effort")) and not is_named_as_index(title)


def with_their_errors(piles: Sequence[Pile]) -> list[Pile]:
    """A table that is named as errors joins the one with the same columns, as in the files of JABBA.

    Beside a table that is named as indices, one of errors alone that fits none is left out.
    """
    errors = [pile for pile in piles if "error" in ideas_of(pile.title) and not pile.columns.of("error")]
    joined = {pile: pile for pile in piles}
    for pile in errors:
        if (year := _year_of(pile.columns)) is None:
            continue
        others = [other for other in piles if other not in errors and joined[other] is other]
        if indices := next((other for other in others if _are_errors_of(pile, other)), None):
            joined[indices] = Pile([*indices.uploads, *(upload.as_errors_by(year) for upload in pile.uploads)])
            del joined[pile]
        elif not is_named_as_index(pile.title) and any(is_named_as_index(other.title) for other in others):
            del joined[pile]
    return list(joined.values())


def _are_errors_of(errors: Pile, indices: Pile) -> bool:
    """The names must be of one stock: `cpue_SE` beside `cpue_NW` holds the indices of the south-east."""
    own, others = set(other_words(errors.title)), set(other_words(indices.title))
    is_one_stock = own == others or not (own or is_named_as_index(errors.title))
    is_alike = list(errors.columns.frame) == list(indices.columns.frame) and bool(_year_of(indices.columns))
    return is_one_stock and is_alike and not is_named_as_totals(indices.title)


def catch_tables(uploads: Iterable[Upload]) -> list[CatchTable]:
    """The columns that may be the stock's yearly catch: a table's only catch, or the total of several."""
    found = []
    for upload in uploads:
        table = upload.columns
        if year := _year_of(table):
            numbers = [name for name in table.frame.select_dtypes("number") if name != year]
            catches = numbers if "catch" in ideas_of(upload.table.title) and not table.of("cpue", "effort") else []
            catches = catches or [name for name in table.of("catch") if "catch" in ideas_of(name)]
            totals = [name for name in catches if "total" in ideas_of(name)] or catches
            if len(totals) == 1:
                found.append(CatchTable.checked(**dict(upload.source), year=year, catch=totals[0]))
    return found


def _year_of(table: Columns) -> str | None:
    """The column of years, if each has one row."""
    year = next((name for name in roles.year_candidates(table) if table[name].kind == "year"), None)
    return year if year and table.frame[year].dropna().is_unique else None
