"""Runs of a model: their one text format, replaying and simulating them, and showing them as a table or a diagram."""
