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
