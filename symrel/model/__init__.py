"""Frozen data that checks its own invariants."""
