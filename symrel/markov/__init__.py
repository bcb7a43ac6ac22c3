"""Solvers for Markov chains: plain functions, with no input or output."""
