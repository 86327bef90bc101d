"""The Streamlit monitor. It shows assessments and takes staff input; it computes no live risk."""
