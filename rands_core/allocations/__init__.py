"""The built-in allocations. Every file here is found by itself: see registry/catalog.py."""
