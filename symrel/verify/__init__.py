"""Claims and verdicts. Knows quantities, not solvers."""
