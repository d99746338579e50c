"""What outlasts one run of a page: the visitor, their session, and the server's jobs."""
