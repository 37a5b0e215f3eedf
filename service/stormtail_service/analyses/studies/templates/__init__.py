"""The templates, each of which turns a few answers into the steps of a study."""

from collections.abc import Callable
from dataclasses import dataclass

from stormtail_service.analyses.studies.questions import QUESTIONS, Questions, TemplateName
from stormtail_service.analyses.studies.templates import coastal, offshore, spatial
from stormtail_service.analyses.studies.templates.draft import Draft


@dataclass(frozen=True)
class Template:
    name: TemplateName
    title: str
    description: str
    write: Callable[[Draft], None]

    @property
    def fields(self) -> type[Questions]:
        return QUESTIONS[self.name]


TEMPLATES: dict[str, Template] = {
    template.name: template
    for template in (
        Template(
            "offshore_site",
            "Offshore site",
            "From a series of sea states: wave heights by sector and month with their periods and "
            "winds, the highest wave and crest, and contours.",
            offshore.write,
        ),
        Template(
            "coastal_defence",
            "Coastal defence",
            "From water levels and waves: the still water level for a year, the waves that come "
            "with it, and the crest at which overtopping meets a target.",
            coastal.write,
        ),
        Template(
            "spatial_risk",
            "Spatial risk",
            "From one variable at several sites: each site's levels, whether their extremes come "
            "together, and how often one storm strikes many of them.",
            spatial.write,
        ),
    )
}
