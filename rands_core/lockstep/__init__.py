"""Fast forms of the rules that take most of a study's time, in lanes of macro-replications."""
