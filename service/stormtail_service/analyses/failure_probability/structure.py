"""The request's structure as the core takes it."""

from dataclasses import replace

from stormtail.design.loads.inputs import RandomInput
from stormtail.design.loads.structure import Structure, as_structure
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.failure_probability.request import FailureInput, FailureRequest


def outlined_inputs(request: FailureRequest, context: Context) -> dict[str, RandomInput]:
    inputs = {name: _as_stated(each) for name, each in request.inputs.items()}
    for name, each in request.inputs.items():
        if each.column is not None:
            inputs[name].check(name)
            context.outline(each.data or request.storms, [each.column])
        if each.data is not None:
            inputs[name] = replace(inputs[name], column=None, values=[0.0])
    return inputs


def outlined_structure(request: FailureRequest, context: Context) -> Structure:
    """Checked against the names of the data's columns; no values are read."""
    return as_structure(
        request.region.for_core(),
        request.define,
        request.constants,
        outlined_inputs(request, context),
        request.solve_for.constant if request.solve_for else None,
        list(context.outline(request.storms).available),
    )


def load_inputs(request: FailureRequest, context: Context) -> dict[str, RandomInput]:
    """A column of the request's own data is left for the core to read."""
    inputs = {name: _as_stated(each) for name, each in request.inputs.items()}
    for name, each in request.inputs.items():
        if each.data is not None and each.column is not None:
            values = context.load(each.data, [each.column]).column(each.column)
            inputs[name] = replace(inputs[name], column=None, values=values)
    return inputs


def _as_stated(given: FailureInput) -> RandomInput:
    return RandomInput(**{name: value for name, value in given if name != "data"})
