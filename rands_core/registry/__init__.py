"""Declaring rules, finding them by name, and binding them to their settings for the engine."""
