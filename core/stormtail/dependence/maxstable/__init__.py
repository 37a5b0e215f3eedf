"""Max-stable processes fitted by pairwise likelihood (Ross et al. 2017)."""
