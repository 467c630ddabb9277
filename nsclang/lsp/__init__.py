"""The language server. server.py ties requests to features; each feature is a module over a `Workspace`."""
