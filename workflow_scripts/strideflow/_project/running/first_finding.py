"""A study's finding as soon as its final model stands, while slower models still train."""

from contextlib import suppress

from strideflow._core import layout
from strideflow._core.errors import StrideflowError
from strideflow._models.storage import read_model
from strideflow._project.planning.plan import Plan
from strideflow._report import finding

_PROVISO = "The other models, and the checks that may warn against this, are still to come."


def first_finding(plan: Plan) -> str | None:
    """It is the figure that the report will open with, and that `predict` quotes."""
    with suppress(OSError, StrideflowError):
        about = read_model(layout.MODEL.format(study=plan.name)).about
        if head := about["validated"]:
            opening = plan.protocols[head["protocol"]].opening
            deed = f"the {plan.model_title(head['model'])} model came out"
            said = finding.sentence(
                head, opening, deed, about["simulated"], plan.label_column or ""
            )
            return f"{plan.spec.title}, so far: {said} {_PROVISO}"
    return None
