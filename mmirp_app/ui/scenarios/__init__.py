"""The Scenarios and Compare pages."""
