"""`python -m cobra_matcher`."""

import sys

from cobra_matcher.cli import main

if __name__ == "__main__":
    sys.exit(main())
