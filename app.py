"""The dashboard. Start it with `turnaround app`, or with `streamlit run app.py`."""

from turnaround.ui import shell

shell.run()
