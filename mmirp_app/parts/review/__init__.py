"""The parts of the Overrule and Risk pages, which both question one run's plan."""
