// Enter and the arrow keys move down and up a column of marks, as in a spreadsheet.
document.getElementById("grid").addEventListener("keydown", (event) => {
  const box = event.target;
  const step = { Enter: 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
  // While 缺考 is being composed, these keys belong to the input method.
  if (!step || event.isComposing || !box.matches("input.mark")) return;
  const column = box.closest("td").cellIndex;
  const boxes = [...box.closest("tbody").rows].flatMap((row) => [...row.cells[column].querySelectorAll("input:enabled")]);
  const next = boxes[boxes.indexOf(box) + step];
  if (!next) return;
  event.preventDefault();
  next.focus();
  next.select();
});
