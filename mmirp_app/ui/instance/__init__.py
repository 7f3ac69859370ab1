"""The Instance and Edit pages."""
