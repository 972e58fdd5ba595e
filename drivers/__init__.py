"""Pins and sound. No railway rules, and no Kivy."""
