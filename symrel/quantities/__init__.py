"""A model's namespace: R_3(t) and MTTF become formulas and numbers, lazily and cached."""
