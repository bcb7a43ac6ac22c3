"""Solvers for a stored system under periodic test."""
