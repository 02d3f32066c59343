"""The built-in problems. Every file here is found by itself: see registry/catalog.py."""
