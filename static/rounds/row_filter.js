// Hides the rows that do not match. They stay in the form, so nothing that was typed in them is lost.
{
  const box = document.getElementById("row-filter");
  const rows = [...document.querySelectorAll("tr[data-search]")];
  const nothing = document.getElementById("row-filter-nothing");
  const plain = (text) => text.normalize("NFKC").toLowerCase();
  box.closest("[hidden]").hidden = false;
  box.addEventListener("input", (event) => {
    // Searching is no change to the form.
    event.stopPropagation();
    const words = plain(box.value).split(/\s+/);
    for (const row of rows) row.hidden = !words.every((word) => plain(row.dataset.search).includes(word));
    nothing.hidden = rows.some((row) => !row.hidden);
  });
  box.addEventListener("keydown", (event) => event.key === "Enter" && event.preventDefault());
}
