"""Allocates students to projects. The names here are the whole public library."""

from solver_core.cohort.faults import CohortError, Fault
from solver_core.cohort.generate import random_cohort
from solver_core.cohort.model import Cohort
from solver_core.options import Options
from solver_core.progress import Progress

__all__ = ["Cohort", "CohortError", "Fault", "Options", "Progress", "random_cohort"]
