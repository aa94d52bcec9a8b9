"""`python -m restructure` is the command."""

import sys

from ._native import main

sys.argv[0] = "restructure"
main()
