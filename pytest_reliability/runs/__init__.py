"""Results, runs and phases: the values that readers make and that everything else is built on."""
