"""One offline page about a synthesis: the model, the verdicts, the supervisor's graph, and a stepper."""
