"""Solvers for structures of independent components, on binary decision diagrams."""
