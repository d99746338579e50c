from tests.ui.manual_jobs import jobs  # noqa: F401
