"""The Overrule page."""
