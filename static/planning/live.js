// Keeps live updates from getting in the reader's way. The pages work without it.

// A session that has ended answers with the sign-in page, which must not land inside this one.
document.addEventListener("htmx:beforeOnLoad", (event) => {
  const { xhr, pathInfo } = event.detail;
  if (new URL(xhr.responseURL).pathname === pathInfo.requestPath) return;
  event.preventDefault();
  location.assign(location.href);
});

const overview = document.getElementById("live-overview");
if (overview) {
  const toggle = document.getElementById("live-switch");
  toggle.hidden = false;
  let opened = [];
  let scrolled = [];
  const scrollers = () => [...overview.querySelectorAll(".scroll")];

  overview.addEventListener("htmx:beforeRequest", (event) => {
    const focused = document.activeElement;
    // htmx gives the focus back only to an element that has an id.
    const wouldLoseFocus = overview.contains(focused) && !focused.id;
    const isSelecting = !getSelection().isCollapsed;
    if (document.hidden || wouldLoseFocus || isSelecting || !toggle.querySelector("input").checked) {
      event.preventDefault();
    }
  });
  overview.addEventListener("htmx:beforeSwap", () => {
    opened = [...overview.querySelectorAll("details[open]")].map((details) => details.id);
    scrolled = scrollers().map((box) => [box.scrollLeft, box.scrollTop]);
  });
  overview.addEventListener("htmx:afterSwap", () => {
    for (const details of overview.querySelectorAll("details")) details.open = opened.includes(details.id);
    scrollers().forEach((box, index) => box.scrollTo(...(scrolled[index] ?? [0, 0])));
  });
}
