// Conveniences only: every page works without them.

// The server cannot read a form that is too large, so it could not give back what was typed.
document.addEventListener("submit", (event) => {
  const warning = event.target.querySelector("[data-most-megabytes]");
  if (!warning) return;
  const files = [...event.target.querySelectorAll("[type=file]")].flatMap((input) => [...input.files]);
  warning.hidden = files.reduce((sum, file) => sum + file.size, 0) <= warning.dataset.mostMegabytes * 2 ** 20;
  if (!warning.hidden) event.preventDefault();
});

// A second click while a form is on its way would only race the first.
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.method !== "post" || event.defaultPrevented) return;
  if (form.dataset.sending) return event.preventDefault();
  form.dataset.sending = "yes";
  // A form that answers with a download leaves the page in place.
  setTimeout(() => delete form.dataset.sending, 1500);
});

for (const button of document.querySelectorAll("[data-print]")) {
  button.hidden = false;
  button.addEventListener("click", () => window.print());
}

for (const all of document.querySelectorAll("[data-tick-all]")) {
  const table = all.closest("table");
  const boxes = [...table.querySelectorAll("tbody .tick-cell input:enabled")];
  const counter = boxes[0]?.form?.querySelector(".ticked");
  const show = () => {
    const count = boxes.filter((box) => box.checked).length;
    all.checked = count > 0 && boxes.every((box) => box.checked || "byHand" in box.dataset);
    all.indeterminate = count > 0 && !all.checked;
    if (counter) counter.querySelector("b").textContent = count;
  };
  if (!boxes.length) continue;
  all.hidden = false;
  if (counter) counter.hidden = false;
  table.addEventListener("change", (event) => {
    if (event.target === all) for (const box of boxes) box.checked = all.checked && (box.checked || !("byHand" in box.dataset));
    show();
  });
  // Going back restores the ticks after this script has run.
  window.addEventListener("pageshow", show);
  show();
}

document.addEventListener("mouseover", (event) => {
  const cell = event.target.closest?.(".one-line");
  if (cell && cell.scrollWidth > cell.clientWidth) cell.title = cell.innerText;
});
