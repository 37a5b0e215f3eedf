"""The OpenAPI document: FastAPI's, with the bodies that the routes parse themselves."""

from typing import Any, Literal

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic import BaseModel, Field, create_model
from pydantic.json_schema import models_json_schema

from stormtail_service.analyses.contract import Analysis
from stormtail_service.analyses.registry import ANALYSES
from stormtail_service.api.job_documents import Job
from stormtail_service.api.problems import MEDIA_TYPE
from stormtail_service.ingest.inline import InlineData
from stormtail_service.naming import DatasetPatch, JobPatch
from stormtail_service.store.documents import STUDIES, Problem

_REFERENCE = "#/components/schemas/{model}"
_FILE = {"type": "string", "format": "binary"}
_PATCH = {"type": "object", "additionalProperties": True, "title": "Revision"}
_PARTS = {
    "type": "object",
    "required": ["file"],
    "properties": {"file": {"type": "array", "items": _FILE}, "sites": _FILE},
}


def specification(app: FastAPI) -> dict[str, Any]:
    document = get_openapi(
        title=app.title, version=app.version, description=app.description, routes=app.routes
    )
    job_models = {kind: _job_model(analysis) for kind, analysis in ANALYSES.items()}
    models: list[type[BaseModel]] = [Problem, InlineData, DatasetPatch, JobPatch]
    models += job_models.values()
    references, definitions = models_json_schema(
        [(model, "validation") for model in models], ref_template=_REFERENCE
    )
    schemas = document["components"]["schemas"] | definitions["$defs"]
    # The fields stay on `Job` itself, for programs that do not care about the kind.
    kinds = {kind: references[model, "validation"]["$ref"] for kind, model in job_models.items()}
    schemas["Job"] |= {
        "oneOf": [{"$ref": reference} for reference in kinds.values()],
        "discriminator": {"propertyName": "kind", "mapping": kinds},
    }
    unused = ("HTTPValidationError", "ValidationError")
    document["components"] = {
        "schemas": {name: schemas[name] for name in sorted(schemas) if name not in unused},
        "securitySchemes": {"key": {"type": "http", "scheme": "bearer"}},
    }
    document["security"] = [{}, {"key": []}]

    def as_json(model: type[BaseModel]) -> dict[str, Any]:
        return {"application/json": {"schema": references[model, "validation"]}}

    document["paths"]["/v1/datasets"]["post"]["requestBody"] = {
        "required": True,
        "content": {
            "application/octet-stream": {"schema": _FILE},
            "multipart/form-data": {"schema": _PARTS},
            **as_json(InlineData),
        },
    }
    for things, patch in (("datasets", DatasetPatch), ("jobs", JobPatch)):
        document["paths"][f"/v1/{things}/{{id}}"]["patch"]["requestBody"] = {
            "required": True,
            "content": as_json(patch),
        }
    study = {"$ref": _REFERENCE.format(model=ANALYSES[STUDIES].request.__name__)}
    for path, shape in (("studies/plan", study), ("jobs/{id}/revise", _PATCH)):
        content = {"application/json": {"schema": shape}}
        document["paths"][f"/v1/{path}"]["post"]["requestBody"] = {
            "required": True,
            "content": content,
        }
    for kind, analysis in ANALYSES.items():
        operation = document["paths"][f"/v1/{kind}"]["post"]
        schema = {"$ref": _REFERENCE.format(model=analysis.request.__name__)}
        body = {"application/json": {"schema": schema, "example": analysis.example}}
        operation["requestBody"] = {"required": True, "content": body}
        job = as_json(job_models[kind])
        operation["responses"] = {
            "200": {"description": "The job ended, successfully, within `wait`.", "content": job},
            "202": {"description": "The job is stored; `Location` has its URL.", "content": job},
        }
    problem = {MEDIA_TYPE: {"schema": references[Problem, "validation"]}}
    for path in document["paths"].values():
        for operation in path.values():
            operation["responses"].pop("422", None)
            operation["responses"] |= {
                "4XX": {"description": "Refused; `detail` says why.", "content": problem},
                "5XX": {"description": "The service cannot do this now.", "content": problem},
            }
    return document


def _job_model(analysis: Analysis[Any, Any]) -> type[BaseModel]:
    result: Any = analysis.result | None
    kind: Any = Literal[analysis.kind]
    return create_model(
        analysis.kind.title().replace("-", "") + "Job",
        __base__=Job,
        kind=(kind, Field(description="The analysis, as in its route.")),
        request=(analysis.request, Field(description="The request, with its defaults filled in.")),
        result=(result, Field(description="Null until the job is successful.")),
    )
