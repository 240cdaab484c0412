// Checks each row of the quota grid as it is typed. The server checks again.
const grid = document.getElementById("grid");
const asCaps = "caps" in grid.dataset;

function mark(input, fault) {
  input.setAttribute("aria-invalid", String(Boolean(fault)));
  document.getElementById(`${input.id}_error`).textContent = fault;
}

grid.addEventListener("input", ({ target }) => {
  if (target.type !== "number") return;
  const row = target.closest("tr");
  // A major has only the inputs that its rule needs.
  const inputs = ["enrolled", "low", "high"].map((part) => row.querySelector(`input[name^=${part}_]`));
  const [enrolled, low, high] = inputs.map((input) => (input?.value ? Number(input.value) : Infinity));
  const faults = inputs.map((input) => (!input || input.validity.valid ? "" : grid.dataset.numberFault));
  if (!asCaps && !faults[0]) {
    if (inputs[1] && low > enrolled) faults[1] ||= grid.dataset.floorFault;
    if (high < enrolled) faults[2] ||= grid.dataset.ceilingFault;
  }
  inputs.forEach((input, index) => input && mark(input, faults[index]));
  const show = (count) => (count === Infinity ? "∞" : count);
  const sides = asCaps
    ? [Math.max(enrolled - low, 0), show(enrolled + high)]
    : [`−${enrolled - low}`, `+${show(high - enrolled)}`];
  const room = sides.filter((side, index) => inputs[index + 1]).join(asCaps ? " – " : " / ");
  row.querySelector("[data-room]").textContent = faults.some(Boolean) ? "—" : room;
});
