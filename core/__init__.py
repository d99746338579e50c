"""The planner without its dashboard. It loads as `turnaround.core`, in a checkout as when installed."""

if __name__ == "core":
    from turnaround._aliases import redirect

    redirect(__name__)
