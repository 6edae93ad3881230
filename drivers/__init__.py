"""Instrument drivers."""

from pkgutil import extend_path

# A user's own folder named drivers, which this package would hide, stays importable behind it.
__path__ = extend_path(__path__, __name__)
