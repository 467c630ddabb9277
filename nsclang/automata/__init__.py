"""Automata as integer arrays, and general routines over them."""
