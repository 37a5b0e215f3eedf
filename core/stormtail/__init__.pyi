# The public names. `__init__.py` reads this list, and imports each on first use.

from .conditional.analysis import fit_conditional_extremes as fit_conditional_extremes
from .design.contours import environmental_contours as environmental_contours
from .design.predictions import predict as predict
from .design.results import Condition as Condition
from .design.results import Joint as Joint
from .design.storms import draw_storms as draw_storms
from .diagnostics.diagnose import diagnose as diagnose
from .errors import InputError as InputError
from .failure.probability import failure_probability as failure_probability
from .failure.regions import Boundary as Boundary
from .failure.regions import LoadTable as LoadTable
from .failure.tails import TailChoice as TailChoice
from .margins.fit import fit_margins as fit_margins
from .margins.spline.covariates import Covariates as Covariates
from .margins.threshold import Threshold as Threshold
from .margins.transform import EmpiricalMargins as EmpiricalMargins
from .margins.transform import GpdMargins as GpdMargins
from .margins.transform import KnownMargins as KnownMargins
from .maxstable.analysis import fit_max_stable as fit_max_stable
from .parts import Parts as Parts
from .parts import Threads as Threads
from .processes.marginal import Gev as Gev
from .processes.simulation import simulate as simulate
from .results import Caution as Caution
from .results import Estimate as Estimate
from .sce.fit import fit_sce as fit_sce
from .sites import Sites as Sites
from .storms.covariates import Sector as Sector
from .storms.peaks import storm_peaks as storm_peaks
from .structure.dependence_structure import dependence_structure as dependence_structure

__version__: str
