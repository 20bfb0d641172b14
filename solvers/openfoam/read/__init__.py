"""Read any OpenFOAM case from its files, with no OpenFOAM installed.

No library does what `hxflow post` needs. VTK's reader leaves out `phi`, rounds to single precision
and drops a field that it cannot parse without an error. foamlib expands no macros or includes, and
reads no collated files.
"""
