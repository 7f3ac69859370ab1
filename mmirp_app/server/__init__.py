"""Starting the dashboard's server, alone or for a class."""
