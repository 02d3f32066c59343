"""The compiled engine: the state of one selection, and the step from one stage to the next."""
