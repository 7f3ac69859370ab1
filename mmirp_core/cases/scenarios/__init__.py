"""What-if questions: changes to a base instance, solved so that their differences are real."""
