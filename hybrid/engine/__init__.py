"""Branch-and-check on a SCIP master. Nothing here knows a problem."""
