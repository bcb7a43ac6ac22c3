"""Fits failure laws to life data."""
