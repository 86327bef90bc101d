// What only the browser can do: follow links without a reload, keep the pass, and notice a lost server.
(() => {
  if (window.wayraStarted) return;
  window.wayraStarted = true;

  // A pulled cable closes no socket, so silence counts too.
  const SILENT_MS = 25000;
  const root = document.documentElement;
  let beat, beatMs = performance.now(), cookie;

  document.addEventListener("click", (event) => {
    const link = event.target.closest('.stHtml a[href^="./"]');
    if (!link || event.button || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    if (link.pathname !== location.pathname) document.querySelector(".stMain").scrollTo(0, 0);
    history.pushState(null, "", link.href);
    dispatchEvent(new PopStateEvent("popstate"));
  });

  document.addEventListener("dblclick", (event) => {
    if (!event.target.closest(".w-wall")) return;
    if (document.fullscreenElement) document.exitFullscreen();
    else root.requestFullscreen();
  });

  function look() {
    const state = document.querySelector(".w-state");
    if (state) root.lang = state.lang;
    if (state?.dataset.cookie && state.dataset.cookie !== cookie) {
      cookie = state.dataset.cookie;
      document.cookie = `${cookie}; path=/; samesite=strict${location.protocol === "https:" ? "; secure" : ""}`;
    }
    const seen = document.querySelector("[data-beat]")?.dataset.beat;
    if (seen !== beat) [beat, beatMs] = [seen, performance.now()];
    const connected = document.querySelector(".stApp").dataset.testConnectionState === "CONNECTED";
    root.classList.toggle("w-cut-off", !connected || performance.now() - beatMs > SILENT_MS);
  }
  setInterval(look, 250);
})();
