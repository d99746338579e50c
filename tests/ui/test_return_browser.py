"""In a real browser: a refresh, a second tab, a killed server, a closed tab, and forgetting."""

from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from tests.ui.app_driver import MESSY
from tests.ui.browser import SMALL, chromium, idle, new_tab, upload, visit
from tests.ui.restartable import (
    CONNECTED,
    DISCONNECTED,
    RestartableApp,
    headline,
    menu_link,
    slider,
    slider_value,
)

UPLOAD = MESSY / "title_rows.xlsx"
CHANGED = "text => (document.querySelector('.st-key-headline')?.innerText ?? text) != text"


def nudge(tab, key):
    before = headline(tab)
    slider(tab, "Price").press(key)
    tab.wait_for_function(CHANGED, arg=before)
    idle(tab)


def seen(tab):
    tab.locator(".st-key-headline").wait_for()
    idle(tab)
    return UPLOAD.name in tab.get_by_test_id("stMain").inner_text(), slider_value(tab, "Price"), headline(tab)


def test_work_outlasts_a_refresh_a_restart_and_a_closed_tab(tmp_path):
    with RestartableApp(tmp_path, SMALL) as app, chromium() as browser:
        first = new_tab(browser)
        visit(first, app.url, "profit")
        first.wait_for_url("**/profit?tab=*")
        menu_link(first, "").click()
        first.wait_for_url(f"{app.url}/?tab=*")
        upload(first, UPLOAD)
        nudge(first, "ArrowRight")
        mine = seen(first)
        assert mine[:2] == (True, 101)
        first.reload()
        assert seen(first) == mine

        second = first.context.new_page()
        second.goto(first.url)
        assert seen(second) == mine
        nudge(second, "ArrowRight")
        other = seen(second)
        assert other[:2] == (True, 102) and second.url != first.url

        assert not app.stop(abruptly=True)
        first.locator(DISCONNECTED).wait_for()
        app.start()
        for tab in (first, second):
            tab.locator(CONNECTED).wait_for()
        assert (seen(first), seen(second)) == (mine, other)

        nudge(second, "ArrowRight")
        second.close()
        again = first.context.new_page()
        again.goto(app.url)
        assert seen(again)[:2] == (True, 103)

        stranger = new_tab(browser)
        stranger.goto(first.url)
        assert seen(stranger)[:2] == (False, 100)
        with first.expect_download() as download:
            first.get_by_role("button", name="Export to Excel").click()
        assert [tab.request.get(download.value.url).status for tab in (stranger, first)] == [404, 200]

        again.get_by_role("button", name="Your stored work").click()
        again.get_by_role("button", name="Forget it all").click()
        again.get_by_text("Your work has been deleted").wait_for()
        first.reload()
        assert seen(first)[:2] == (False, 100) and not list(tmp_path.rglob("*.tab"))
        assert not app.stop()


def test_a_slider_keeps_its_move_from_page_to_page_and_while_a_restarted_server_is_slow(tmp_path):
    held = []  # While it is not empty, the server's messages wait in it.

    def relay(socket):
        server = socket.connect_to_server()
        server.on_message(lambda data: held.append((socket, data)) if held else socket.send(data))

    with chromium() as browser, RestartableApp(tmp_path, SMALL) as app:
        tab = new_tab(browser)
        tab.route_web_socket("**/stream", relay)
        tab.goto(app.url)
        upload(tab, UPLOAD)  # While the first page is still being drawn.
        for price, page in ((101, "profit"), (102, "")):
            slider(tab, "Price").press("ArrowRight")
            menu_link(tab, page).click()
            tab.wait_for_url(f"{app.url}/{page}?tab=*")
            idle(tab)
            assert slider_value(tab, "Price") == price

        app.stop(abruptly=True)
        tab.locator(DISCONNECTED).wait_for()
        held.append(None)
        app.start()
        tab.locator(CONNECTED).wait_for()
        slider(tab, "Price").press("ArrowRight")  # It is still the slider that the old server drew.
        tab.wait_for_timeout(500)
        for socket, data in held[1:]:
            socket.send(data)
        held.clear()
        tab.get_by_text("prices at 103%").first.wait_for()
        tab.reload()
        assert seen(tab)[1] == 103


def test_a_page_that_streamlit_leaves_blank_comes_back_with_its_work(tmp_path):
    browser_sides = []

    def relay(socket):
        socket.connect_to_server()
        browser_sides.append(socket)

    stray = ForwardMsg()
    stray.metadata.delta_path[:] = [0, 99, 0]
    stray.delta.new_element.markdown.body = "An update for a part of the page that is gone"
    with chromium() as browser, RestartableApp(tmp_path, SMALL) as app:
        tab = new_tab(browser)
        tab.route_web_socket("**/stream", relay)
        visit(tab, app.url)
        slider(tab, "Price").press("ArrowRight")
        idle(tab)
        with tab.expect_event("load"):
            browser_sides[0].send(stray.SerializeToString())
        assert seen(tab)[1] == 101
