"""The works that reports cite."""

BATSTONE = (
    "Batstone, C. et al. (2013). A UK best-practice approach for extreme sea-level analysis along "
    "complex topographic coastlines. Ocean Engineering 71, 28-39."
)
CODIGA = (
    "Codiga, D. L. (2011). Unified tidal analysis and prediction using the UTide Matlab functions. "
    "Technical report 2011-01, Graduate School of Oceanography, University of Rhode Island."
)
COLES = "Coles, S. (2001). An Introduction to Statistical Modeling of Extreme Values. Springer."
DE_HAAN = (
    "de Haan, L. and de Ronde, J. (1998). Sea and wind: multivariate extremes at work. "
    "Extremes 1, 7-45."
)
DOMBRY = "Dombry, C., Engelke, S. and Oesting, M. (2016). Exact simulation of max-stable processes."
FORRISTALL_CRESTS = (
    "Forristall, G. Z. (2000). Wave crest distributions: observations and second-order theory. "
    "Journal of Physical Oceanography 30, 1931-1943."
)
FORRISTALL_HEIGHTS = (
    "Forristall, G. Z. (1978). On the statistical distribution of wave heights in a storm."
)
HEFFERNAN_TAWN = (
    "Heffernan, J. E. and Tawn, J. A. (2004). A conditional approach for multivariate extreme "
    "values. Journal of the Royal Statistical Society B 66, 497-546."
)
HUSEBY = (
    "Huseby, A. B., Vanem, E. and Natvig, B. (2013). A new approach to environmental contours for "
    "ocean engineering applications based on direct Monte Carlo simulations. Ocean Engineering 60."
)
KEEF = (
    "Keef, C., Papastathopoulos, I. and Tawn, J. A. (2013). Estimation of the conditional "
    "distribution of a multivariate variable given that one of its components is large: additional "
    "constraints for the Heffernan and Tawn model. Journal of Multivariate Analysis 115, 396-404."
)
KERESZTURI = (
    "Kereszturi, M., Tawn, J. and Jonathan, P. (2016). Assessing extremal dependence of North Sea "
    "storm severity. Ocean Engineering 118, 242-259."
)
LEDFORD_TAWN = (
    "Ledford, A. W. and Tawn, J. A. (1996). Statistics for near independence in multivariate "
    "extreme values."
)
MURPHY = (
    "Murphy, C., Tawn, J. A. and Varty, Z. Automated threshold selection and associated inference "
    "uncertainty for univariate extremes."
)
ROBERTS = (
    "Roberts, G. O. and Rosenthal, J. S. (2009). Examples of adaptive MCMC. Journal of "
    "Computational and Graphical Statistics 18, 349-367."
)
ROSS = (
    "Ross, E., Kereszturi, M., van Nee, M., Randell, D. and Jonathan, P. (2017). On the spatial "
    "dependence of extreme ocean storm seas. Ocean Engineering 145."
)
SHOOTER = (
    "Shooter, R., Ross, E., Tawn, J. and Jonathan, P. (2019). On spatial conditional extremes for "
    "ocean storm severity. Environmetrics."
)
TROMANS = (
    "Tromans, P. S. and Vanderschuren, L. (1995). Response based design conditions in the North "
    "Sea: application of a new method."
)
WADSWORTH = (
    "Wadsworth, J. L. and Tawn, J. A. (2022). Higher-dimensional spatial extremes via single-site "
    "conditioning."
)
