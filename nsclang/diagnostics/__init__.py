"""One diagnostic type, its codes and its renderer."""
