"""The dashboard. Start it with `turnaround app`, or with `streamlit run app.py`."""

import streamlit as st

from turnaround.ui import serving, startup


def main() -> None:
    """Draws the page that the browser asked for."""
    startup.await_imports()
    from turnaround.ui import shell

    # Straight after a poll, Streamlit would go on drawing in the poll's container, which blanks the page.
    with st._main:
        shell.run()


if __name__ == "__main__":  # Run as a script, as Streamlit's AppTest does.
    main()
else:
    # Given a script instead of a function, Streamlit would route a server's first run by pages/.
    app = st.App(main, lifespan=startup.lifespan, middleware=serving.MIDDLEWARE)
