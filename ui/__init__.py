"""What the pages share: the menu, the sidebar, a visitor's session and its running jobs."""

if __name__ == "ui":
    from turnaround._aliases import redirect

    redirect(__name__)
