"""The request with which a new form starts: likely columns, and a prior where one is wanted."""

from typing import Any

from stormtail_service.web.offers import Offer
from stormtail_service.web.roles import PERIODS, SIZES, Role

_WITH_A_PRIOR = {"margins": {"prior": "standard"}}
# The released routes keep their old defaults; a new job should not.
_PREFERRED: dict[str, dict[str, Any]] = {
    "margins": {"prior": "standard"},
    "conditional-extremes": _WITH_A_PRIOR,
    "sce": {"model": "auto", **_WITH_A_PRIOR},
    "contours": _WITH_A_PRIOR,
    "simulations": {"n": 10_000},
}
_OF_ALL_SIZES = ("margins", "diagnostics", "conditional-extremes", "sce", "max-stable")
_OF_A_PAIR = ("contours", "dependence-structure")
# The first column with the earliest of these roles.
_SINGLE: dict[str, dict[str, tuple[Role, ...]]] = {
    "tides": {"column": ("level", "size")},
    "criteria": {"primary": ("hs", "wind", "size"), "direction": ("wave_direction",)},
    "long-term-response": {"hs": ("hs",)},
    "offshore_site": {"hs": ("hs",), "direction": ("wave_direction",), "wind": ("wind",)},
    "coastal_defence": {"level": ("level",), "hs": ("hs",)},
}


def start(form: str, dataset: str | None, fit: str | None, offer: Offer) -> dict[str, Any]:
    request = dict(_PREFERRED.get(form, {}))
    if fit:
        first = next(iter(offer.roles), None)
        given = {"condition": {"column": first}} if form == "predictions" and first else {}
        return {"fit": fit, **request, **given}
    if dataset is None:
        return request
    data: dict[str, Any] = {"dataset": dataset}
    sizes = [name for name, role in offer.roles.items() if role in SIZES]
    if form in _OF_A_PAIR and len(offer.roles) > 2:
        data["columns"] = offer.having("hs", *PERIODS, "level", "wind", "size")[:2]
    elif form in _OF_ALL_SIZES and len(sizes) < len(offer.roles):
        data["columns"] = sizes
    for path, roles in _SINGLE.get(form, {}).items():
        if likely := offer.having(*roles):
            request[path] = likely[0]
    if form == "criteria" and offer.roles.get(request.get("primary", "")) != "hs":
        request.pop("direction", None)
    if form in ("long-term-response", "offshore_site") and (periods := offer.having(*PERIODS)):
        request["period"] = {"column": periods[0], "kind": offer.roles[periods[0]]}
    return {"data": {key: value for key, value in data.items() if value}, **request}
