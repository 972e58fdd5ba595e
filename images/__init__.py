"""Builds the application image, the .deb and the SD card's image. Run it by `make image`."""
