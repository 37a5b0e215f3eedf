"""Spatial conditional extremes: the sea at other sites, given that it is extreme at one."""
