"""The dashboard. Start it with `turnaround app`, or with `streamlit run app.py`.

Streamlit imports this file once to make the server, and then runs it as a script for every page.
"""

import streamlit as st

if __name__ == "__main__":
    from turnaround.ui import shell

    shell.run()
else:
    from turnaround.ui import serving

    app = st.App(__file__, lifespan=serving.lifespan, middleware=serving.MIDDLEWARE)
