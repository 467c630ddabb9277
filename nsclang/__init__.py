"""Supervisors for plants that are controlled over a network."""

__version__ = "0.1.0"
