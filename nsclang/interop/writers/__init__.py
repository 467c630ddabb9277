"""An automaton in the formats of other tools."""
