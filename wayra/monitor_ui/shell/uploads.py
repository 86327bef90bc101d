"""Streamlit's file chooser, whose own words are English only."""

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from wayra.core.messages import Message
from wayra.monitor_ui.shell.language import md, tr


def choose_file(label: Message, key: str) -> UploadedFile | None:
    """One to a page. The style sheet puts `label`, which must hold no user's text, on the button."""
    with st.container(key="w-upload"):
        st.html(f'<style>.st-key-w-upload {{ --choose: "{tr(label)}"; }}</style>')
        return st.file_uploader(md(label), key=key, label_visibility="collapsed")
