"""The way back: an instance as tables, to save or to edit."""
