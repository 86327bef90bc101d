"""The script that Streamlit runs for every page view."""

from wayra.monitor_ui.frame import show_page

show_page()
