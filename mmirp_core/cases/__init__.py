"""Cases: an instance, changes to it, and the best plans found."""
