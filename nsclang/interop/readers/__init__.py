"""One reader for each format. Each knows the rules of its own tool, and none knows those of `.nsc`."""
