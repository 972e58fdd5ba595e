"""The process that owns the section. Screens and terminals are its clients."""
