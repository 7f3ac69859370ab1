"""The Learn page's tabs, one a file."""
