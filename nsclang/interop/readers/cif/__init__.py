"""The part of CIF that is used for synthesis."""
