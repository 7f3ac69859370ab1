"""Step 2: a guess at what each sheet and column means, for the user to correct."""
