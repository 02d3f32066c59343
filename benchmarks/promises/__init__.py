"""Whether the plain keywords keep their promises, on problems that they were not tuned on."""
