"""The most permissive supervisor."""
