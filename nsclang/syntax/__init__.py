"""Text to a tree with positions, and the formatter."""
