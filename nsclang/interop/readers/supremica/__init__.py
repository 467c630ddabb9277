"""Supremica: modules (`.wmod`) and flat automata (`.xml`)."""
