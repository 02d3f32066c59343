"""Macro-replications: a procedure run many times on a test problem whose truth is known."""
