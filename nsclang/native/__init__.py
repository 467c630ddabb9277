"""Runs ordinary Python classes either as they are or compiled by Numba."""
