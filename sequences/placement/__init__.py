"""Finds where each sequence lies on its library's gene, and which probes bind where it was not read. Imports no Django.

`gene_map` aligns sequences to a gene, and `learning` builds that map from the library itself. `consensus` and
`coverage` say which stretch of the gene each sequence covers, and `places` where each probe binds. docs/placement.md
has the method.
"""

from sequences.placement.coverage import Coverage, Stretches, sample_rows
from sequences.placement.places import Place, ProbePlaces
from sequences.placement.profile import CoverageProfile, coverage_profile

__all__ = ["Coverage", "CoverageProfile", "Place", "ProbePlaces", "Stretches", "coverage_profile", "sample_rows"]
