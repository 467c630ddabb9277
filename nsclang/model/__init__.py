"""Names, constants and templates to one flat, checked model."""
