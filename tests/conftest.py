import os

import pytest


@pytest.fixture(scope="session", autouse=True)
def data_folder(tmp_path_factory):
    """Keeps the tests away from the user's own saved scenarios and cluster."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TURNAROUND_DATA", str(tmp_path_factory.mktemp("data")))
        patch.delenv("TURNAROUND_SCHEDULER", raising=False)
        yield


def _forbid_skip(report):
    """CI installs the browser and every extra, so a skip there means that a test has gone missing."""
    if os.environ.get("TURNAROUND_NO_SKIPS") and report.skipped and not hasattr(report, "wasxfail"):
        report.outcome = "failed"
        report.longrepr = f"TURNAROUND_NO_SKIPS is set. {report.longrepr[-1]}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _forbid_skip((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _forbid_skip((yield))
