"""The Streamlit pieces that the pages arrange."""
