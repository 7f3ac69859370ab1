"""The one-pass heuristic and the plain baseline. Both use numpy alone."""
