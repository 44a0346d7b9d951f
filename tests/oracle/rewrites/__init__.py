"""Edits to a statement. Importing a module enters its rewrites in the catalogues."""

from rewrites import conditions, definitions, filters, joins, mutations, names, shapes, values
from rewrites.catalogue import ADDITIONS, MUTATIONS, REFACTORS

__all__ = ["ADDITIONS", "MUTATIONS", "REFACTORS",
           "conditions", "definitions", "filters", "joins", "mutations", "names", "shapes", "values"]
