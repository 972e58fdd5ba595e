"""One gettext catalogue for each language, and the means to keep them whole."""
