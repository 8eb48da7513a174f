"""`python -m qcsearch`."""

from qcsearch.cli import main

if __name__ == "__main__":
    main()
