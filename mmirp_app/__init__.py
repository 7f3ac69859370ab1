"""The dashboard's parts and the command line. Nothing here is a public interface."""
