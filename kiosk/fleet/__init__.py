"""Signed releases, and the keeper that fetches one, tries it, and goes back if it is bad.

The keeper runs outside the application image, on Debian's own Python, so that no release can
break it. This package therefore imports neither the core nor anything that needs it.
"""
