"""Rewritings that keep the meaning of a description and bring it within the rules of `.nsc`."""
