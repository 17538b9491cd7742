"""Components, gates, truth tables and formulas. Internal: no Numba and no files here."""
