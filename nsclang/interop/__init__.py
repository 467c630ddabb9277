"""Other tools' formats.

Import is a pipeline: `readers/` turn files into one `Description`, `adapt/` rewrites it until it obeys the rules of
`.nsc`, and `printing` spells it out. `writers/` export an automaton.
"""
