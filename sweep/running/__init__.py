"""Running a grid: what is left to do, computing it on Ray, and recording it."""
