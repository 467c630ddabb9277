"""`python -m nsclang` is `nsc`."""

import sys

from nsclang.cli import main

if __name__ == "__main__":
    sys.exit(main())
