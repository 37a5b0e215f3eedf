"""The verdict as the API gives it, here and in the analyses that rest on one."""

from pydantic import ConfigDict, Field

from stormtail.diagnostics.families import FamilyName
from stormtail.diagnostics.verdict import DependenceClass
from stormtail_service.shapes import Number, Output


class Verdict(Output):
    """Which class of reference processes the pair resembles, at its own Spearman ρ."""

    model_config = ConfigDict(validate_by_name=True, serialize_by_alias=True)

    class_: DependenceClass = Field(alias="class")
    """Decided where the odds pass 19 to 1; otherwise `inconclusive`."""
    probability_dependence: Number
    """The probability of asymptotic dependence, if the pair is from one of the references and
    both classes were equally likely beforehand. Null, with a `reason`, if it was not scored."""
    best_reference: FamilyName | None
    """The reference family under which the pair's statistics are most likely."""
    fits_reference: bool
    """False if the pair is unlike all four scored families: the class is only the nearer one."""
    effective_n: int
    """The number of independent rows that the pair is worth, given any serial dependence."""
    reason: str | None = None
    """Why the pair was not scored against the references, if it was not."""
