"""Text and spreadsheets in, typed columns out."""
