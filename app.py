"""The dashboard. Start it with `turnaround app`, or with `streamlit run app.py`."""

import streamlit as st


def main() -> None:
    from turnaround.ui import shell

    shell.run()


if __name__ == "__main__":  # Run as a script, as Streamlit's AppTest does.
    main()
else:
    from turnaround.ui import serving

    # Given a script instead of a function, Streamlit would route a server's first run by pages/.
    app = st.App(main, lifespan=serving.lifespan, middleware=serving.MIDDLEWARE)
