"""The built-in stopping rules. Every file here is found by itself: see registry/catalog.py."""
