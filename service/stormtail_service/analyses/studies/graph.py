"""A study's steps as a graph: who refers to whom, and what each variant runs again."""

import graphlib
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from typing import Any

from stormtail.base.errors import InputError
from stormtail.base.wording import listed
from stormtail_service.analyses.studies.design_values import KINDS_WITH_VALUES
from stormtail_service.analyses.studies.request import (
    MOST_STEPS,
    StudyRequest,
    StudyStep,
    StudyVariant,
)
from stormtail_service.merge_patch import patched
from stormtail_service.store.steps import NewStep

JOB = "job"
HOLD_DATA = ("data", "holdout", "join")


@dataclass(frozen=True)
class Reference:
    step: str
    output: str
    """JOB, or the field of the step's result that holds a dataset's id."""


@dataclass(frozen=True)
class Node:
    """A main step, or its copy in a variant."""

    name: str
    step: StudyStep
    request: dict[str, Any]
    variant: str | None
    needs: tuple[str, ...]

    @property
    def gives_values(self) -> bool:
        return self.step.kind in KINDS_WITH_VALUES and not self.step.is_check

    @property
    def row(self) -> NewStep:
        return NewStep(self.name, self.step.kind, self.variant, self.needs)


def with_references(value: Any, replace: Callable[[Reference], Any], key: str = "") -> Any:
    """The request with what `replace` gives for each reference."""
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return [with_references(item, replace, key) for item in value]
    if not isinstance(value, dict):
        return value
    if isinstance(value.get("step"), str):
        if key in ("dataset", "fit"):
            return replace(_reference(value, key))
        if key in HOLD_DATA and "dataset" not in value:  # the short form
            rest = dict(value)
            own = {field: rest.pop(field) for field in ("step", "output") if field in rest}
            return rest | {"dataset": replace(_reference(own, "dataset"))}
    return {field: with_references(item, replace, field) for field, item in value.items()}


def _reference(given: dict[str, Any], key: str) -> Reference:
    output = given.get("output", "dataset") if key == "dataset" else JOB
    if set(given) - {"step", "output" * (key == "dataset")} or not isinstance(output, str):
        more = ', and perhaps "output"' * (key == "dataset")
        raise InputError("bad_reference", f'A reference in `{key}` holds only "step"{more}.')
    return Reference(given["step"], output)


def data_in(value: Any, key: str = "") -> Iterator[dict[str, Any]]:
    """Each `data` of a request that no step makes."""
    if isinstance(value, list) and key in HOLD_DATA:
        for item in value:
            yield from data_in(item, key)
    elif isinstance(value, dict):
        if key in HOLD_DATA and (isinstance(value.get("dataset"), str) or "series" in value):
            yield value
        else:
            for field, item in value.items():
                yield from data_in(item, field)


def nodes_of(study: StudyRequest) -> list[Node]:
    """The main steps in the order given, then each variant's."""
    seed = {"seed": study.seed} if study.seed else {}
    main = [_node(step.name, step, seed | step.request, None) for step in study.steps or ()]
    ordered, nodes = in_order(main), list(main)
    _require_distinct("variant", [variant.name for variant in study.sensitivity or ()])
    for variant in study.sensitivity or ():
        nodes += _copies(variant, ordered)
    _require_distinct("step", [node.name for node in nodes])
    if len(nodes) > MOST_STEPS:
        raise InputError(
            "limit_exceeded",
            f"With its `sensitivity` the study has {len(nodes)} steps, and the limit is "
            f"{MOST_STEPS}. Split it.",
        )
    return nodes


def in_order(nodes: list[Node]) -> list[Node]:
    """Each after those that it needs."""
    by_name = {node.name: node for node in nodes}
    _require_distinct("step", [node.name for node in nodes])
    for node in nodes:
        require_steps(f"Step '{node.name}'", node.needs, by_name)
    try:
        order = graphlib.TopologicalSorter({node.name: node.needs for node in nodes})
        return [by_name[name] for name in order.static_order()]
    except graphlib.CycleError as error:
        circle = " needs ".join(f"'{name}'" for name in reversed(error.args[1]))
        raise InputError("circular_steps", f"The steps go in a circle: {circle}.") from None


def _node(name: str, step: StudyStep, request: dict[str, Any], variant: str | None) -> Node:
    references: list[Reference] = []
    try:
        with_references(request, references.append)
    except InputError as error:
        raise InputError(error.code, f"Step '{name}': {error.message}") from None
    needs = tuple(dict.fromkeys(reference.step for reference in references))
    return Node(name, step, request, variant, needs)


def _copies(variant: StudyVariant, ordered: list[Node]) -> list[Node]:
    """The patched steps and all that follow from them, as far as they lead to a design value."""
    require_steps(f"The variant '{variant.name}'", variant.steps, [node.name for node in ordered])
    copies: dict[str, Node] = {}

    def redirected(reference: Reference) -> dict[str, str]:
        step = copies[reference.step].name if reference.step in copies else reference.step
        return {"step": step} | ({} if reference.output == JOB else {"output": reference.output})

    for node in ordered:
        if node.name in variant.steps or copies.keys() & node.needs:
            request = patched(node.request, variant.steps.get(node.name, {}))
            name = f"{node.name} ({variant.name})"
            copies[node.name] = _node(
                name, node.step, with_references(request, redirected), variant.name
            )
    wanted: set[str] = set()
    for copy in reversed(copies.values()):
        if copy.gives_values or copy.name in wanted:
            wanted |= {copy.name, *copy.needs}
    if not wanted:
        raise InputError(
            "idle_variant", f"The variant '{variant.name}' bears on no step with a design value."
        )
    return [copy for copy in copies.values() if copy.name in wanted]


def _require_distinct(what: str, names: list[str]) -> None:
    if twice := [name for name in dict.fromkeys(names) if names.count(name) > 1]:
        raise InputError(f"duplicate_{what}", f"More than one {what} is named {listed(twice)}.")


def require_steps(who: str, named: Collection[str], known: Collection[str]) -> None:
    if unknown := [name[:80] for name in named if name not in known]:
        raise InputError(
            "unknown_step",
            f"{who} refers to {listed(unknown)}, and there is no such step. There are "
            f"{listed(list(known))}.",
        )
