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
  const inputs = [...row.querySelectorAll("input[type=number]")];
  const [enrolled, low, high] = inputs.map((input) => (input.value === "" ? Infinity : Number(input.value)));
  const faults = inputs.map((input) => (input.validity.valid ? "" : grid.dataset.numberFault));
  if (!asCaps && !faults[0]) {
    if (low > enrolled) faults[1] ||= grid.dataset.floorFault;
    if (high < enrolled) faults[2] ||= grid.dataset.ceilingFault;
  }
  inputs.forEach((input, index) => mark(input, faults[index]));
  const show = (count) => (count === Infinity ? "∞" : count);
  const room = asCaps
    ? `${Math.max(enrolled - low, 0)} – ${show(enrolled + high)}`
    : `−${enrolled - low} / +${show(high - enrolled)}`;
  row.querySelector("[data-room]").textContent = faults.some(Boolean) ? "—" : room;
});
