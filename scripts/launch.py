"""What the vcas-figures launcher runs. A script, so that the current folder is not on sys.path."""

import sys

from vcas_figures.cli import main

if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
