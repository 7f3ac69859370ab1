"""The HTML reports. Each is one file, with no script and no request, made to be printed."""
