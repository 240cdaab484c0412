// Another page or filling in loads the grid again, which would drop what was typed.
{
  const form = document.getElementById("grid");
  const askBeforeLeaving = (event) => event.preventDefault();
  form.addEventListener("input", () => addEventListener("beforeunload", askBeforeLeaving));
  if ("unsaved" in form.dataset) addEventListener("beforeunload", askBeforeLeaving);
  for (const name of ["submit", "timedout"]) {
    form.addEventListener(name, () => removeEventListener("beforeunload", askBeforeLeaving));
  }
}
