"""A supervisor to a deterministic controller."""
