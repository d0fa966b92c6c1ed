"""`python -m linewright` is the command `linewright`."""

from studies.cli import main

if __name__ == "__main__":
    main()
