// Looks after the browser's tab: its address, and its recovery from a blank page.

const RELOADED = "turnaround reloaded";
const RELOAD_PAUSE = 10000; // Milliseconds. A fault that came back at once would otherwise reload for ever.

// If an update names a part of the page that is gone, Streamlit clears the whole page and stays blank.
// The visitor's work is on the server, so a reload brings it back.
function reloadIfBlank(event) {
  if (/delta path/i.test(event.message) && Date.now() - Number(sessionStorage[RELOADED] ?? 0) > RELOAD_PAUSE) {
    sessionStorage[RELOADED] = Date.now();
    location.reload();
  }
}

export default function ({ data }) {
  // `st.query_params` would add a step to the browser's history at every change of page.
  const address = new URL(location.href);
  address.searchParams.set(data.parameter, data.name);
  history.replaceState(history.state, "", address);
  addEventListener("error", reloadIfBlank);
}
