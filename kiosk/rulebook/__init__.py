"""Procedure: what the rule book asks of people, beyond what the instruments enforce.

Nothing here reads a clock or does I/O while it runs. `exercise.Exercise` ties the parts together.
"""
