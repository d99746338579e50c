"""What the pages share: the menu, the sidebar, a visitor's session and its running jobs."""
