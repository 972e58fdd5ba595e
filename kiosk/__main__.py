"""`python -m kiosk` is the `lineclear` command."""

from kiosk.cli import main

main()
