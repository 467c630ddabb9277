"""A controller as program text. Every target, a user's own included, is a Jinja template over one context."""
