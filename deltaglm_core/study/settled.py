"""A finding that the user has looked into and accepted."""

from deltaglm_core.study.base import Name, Part


class Settled(Part):
    """`finding` and `about` name the finding. `evidence` is a digest of the data behind it when it was settled."""

    series: Name
    finding: Name
    about: str = ""
    reason: Name
    evidence: str
    unsure: bool = False  # the user does not know, so the other answer stays among the alternatives
