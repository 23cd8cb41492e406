"""Proposals for small tables given as text."""

from deltaglm_core.analysis import analyse
from deltaglm_core.roles.series import propose_series
from deltaglm_core.roles.study import propose
from deltaglm_core.roles.uploads import Upload
from deltaglm_core.study import Study
from deltaglm_core.tables import read_content


def text_of(header, rows):
    return "\n".join([header, *(",".join("" if cell is None else str(cell) for cell in row) for row in rows)]) + "\n"


def proposed(target=None, /, **files):
    uploads = [Upload.of(read_content(text, name=f"{name}.csv")) for name, text in files.items()]
    return dict(propose_series(uploads, target=target))


def proposal_in(folder, target=None, /, **files):
    for name, text in files.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return propose(analyse(Study(), folder), [f"{name}.csv" for name in files], target=target)
