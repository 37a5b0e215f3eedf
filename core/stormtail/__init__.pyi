# The public names. `__init__.py` reads this list, and imports each on first use.

from .base.errors import InputError as InputError
from .base.parts import Parts as Parts
from .base.parts import Threads as Threads
from .base.results import Caution as Caution
from .base.results import Estimate as Estimate
from .base.sites import Sites as Sites
from .dependence.conditional.fit import fit_conditional_extremes as fit_conditional_extremes
from .dependence.processes.marginal import Gev as Gev
from .dependence.processes.simulation import simulate as simulate
from .dependence.sce.fit import fit_sce as fit_sce
from .design.contours.contours import environmental_contours as environmental_contours
from .design.contours.sea_states import sea_state_contours as sea_state_contours
from .design.criteria.criteria import design_criteria as design_criteria
from .design.derived import derive_series as derive_series
from .design.failure.probability import failure_probability as failure_probability
from .design.failure.solving import SolveFor as SolveFor
from .design.loads.inputs import Fragility as Fragility
from .design.loads.inputs import RandomInput as RandomInput
from .design.loads.regions import Boundary as Boundary
from .design.loads.regions import LoadTable as LoadTable
from .design.predictions.predict import predict as predict
from .design.predictions.results import Condition as Condition
from .design.predictions.results import Joint as Joint
from .design.still_water.levels import still_water_levels as still_water_levels
from .design.storms import draw_storms as draw_storms
from .diagnostics.diagnose import diagnose as diagnose
from .diagnostics.max_stable import fit_max_stable as fit_max_stable
from .diagnostics.structure.dependence_structure import dependence_structure as dependence_structure
from .events.covariates import Sector as Sector
from .events.peaks import storm_peaks as storm_peaks
from .events.threshold import Threshold as Threshold
from .events.tides.analysis import analyse_tides as analyse_tides
from .margins.climate import At as At
from .margins.climate import Rise as Rise
from .margins.climate import Trend as Trend
from .margins.fit import fit_margins as fit_margins
from .margins.posterior import Historical as Historical
from .margins.posterior import Prior as Prior
from .margins.spline.covariates import Covariates as Covariates
from .margins.tail import TailChoice as TailChoice
from .margins.transform import EmpiricalMargins as EmpiricalMargins
from .margins.transform import GpdMargins as GpdMargins
from .margins.transform import KnownMargins as KnownMargins

__version__: str
