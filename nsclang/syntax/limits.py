"""The limits of the language. docs/language.md states each of them."""

MAX_FILE_BYTES = 16 << 20
"""For one file, and in characters for a model with its imports."""
MAX_IMPORT_DEPTH = 64
MAX_NAME_LENGTH = 1_000
MAX_NESTING = 100
"""For an expression, as written and as lowered, so that recursing over one is safe."""
MAX_INTEGER = (1 << 61) - 1
"""With its sign, every value fits 62 bits."""
MAX_INDEX_VALUES = 10_000
MAX_INDICES = 20
MAX_EVENTS = 10_000
MAX_AUTOMATA = 10_000
MAX_VARIABLE_VALUES = 1 << 24
MAX_TICKS = 1_000_000
MAX_CHANNEL_NUMBER = 10_000
"""For a delay, a capacity and a loss."""
MAX_EXPANSION = 1_000_000
"""The states, transitions and operations that templates and ranges may add to those that are written out."""
