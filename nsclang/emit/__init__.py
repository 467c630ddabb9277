"""Automata and controllers as text."""
