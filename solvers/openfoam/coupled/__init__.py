"""Conjugate heat transfer: a case for each stream's flow, and `heat/` for all the regions.

chtMultiRegionSimpleFoam could do it all, but Debian 12's diverges on cells that are not aligned
with the axes, as all its solvers for p_rgh do. So it solves only the temperatures, on frozen flows.
These come from rhoSimpleFoam, on frozen temperatures. A few coupling iterations converge both.
"""
