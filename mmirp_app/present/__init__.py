"""Tables, wording and the report, shared by pages and commands. Nothing here imports Streamlit."""
