"""The Streamlit pieces that the pages arrange: `common`, then a folder for each page."""
