"""A store's runs and folders as one file: a zip of JSON documents, described in docs/formats.md."""
