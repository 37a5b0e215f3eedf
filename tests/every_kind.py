"""Each analysis's documented example, made to run on a stored dataset."""

import json

from stormtail_service.analyses.registry import ANALYSES


def example_request(api, kind, dataset):
    request = ANALYSES[kind].example
    if "fit" in request:
        fit = api.run("conditional-extremes", data={"dataset": dataset}, bootstrap=50)
        return request | {"fit": fit["id"]}
    return json.loads(json.dumps(request).replace('"ID"', f'"{dataset}"'))
