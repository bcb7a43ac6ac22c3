"""Exact and rigorous mathematics on expressions. Knows nothing of reliability."""
