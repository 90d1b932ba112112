"""Measured frequency responses, spectra and time records."""
