"""Lessons, and the marking of them. Like the rule book, it reads no clock of its own."""
