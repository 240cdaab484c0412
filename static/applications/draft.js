// Keeps what was typed when the student leaves the form other than by its buttons, as with Back.
const form = document.getElementById("application");
if (form) {
  let isUnsent = false;
  form.addEventListener("input", () => (isUnsent = true));
  for (const name of ["submit", "timedout"]) form.addEventListener(name, () => (isUnsent = false));
  document.addEventListener("visibilitychange", () => {
    if (!document.hidden || !isUnsent) return;
    const data = new FormData(form);
    // Files are too large for a beacon, and a ticked one goes only when a button is pressed.
    for (const input of form.querySelectorAll("[type=file]")) data.delete(input.name);
    data.delete("remove");
    data.set("step", "keep");
    // Should the session have timed out, this is kept as typed, and not as a form to send again.
    data.set("unfinished", "yes");
    isUnsent = !navigator.sendBeacon(form.action, data);
  });
}
