"""`python -m mvlkit` runs the command."""

from .cli import entry

if __name__ == "__main__":
    entry()
