// Fills a form in again with what it held when the session timed out.
// It waits for the page's other scripts, which follow what is typed.
document.addEventListener("DOMContentLoaded", () => {
  const notice = document.getElementById("unsent");
  const controlsOf = (form) => [...form.elements].filter((one) => one.name && !one.disabled && one.type !== "file");
  const goesTo = (form, url) => {
    const target = new URL(form.getAttribute("action") ?? "", location.href);
    return target.pathname + target.search === url;
  };

  // Returns whether each of the values found a place.
  const fill = (controls, values) => {
    const [first] = controls;
    if (["checkbox", "radio"].includes(first.type) || first.multiple) {
      const options = first.multiple ? [...first.options] : controls;
      for (const one of options) one[first.multiple ? "selected" : "checked"] = values.includes(one.value);
      return values.every((value) => !value || options.some((one) => one.value === value));
    }
    if (first.type === "submit" || !values.length) return true;
    if (controls.length !== values.length) return false;
    // Hidden fields too: the server must still notice a change that somebody else made meanwhile.
    controls.forEach((one, index) => (one.value = values[index]));
    return controls.every((one, index) => one.type !== "select-one" || one.value === values[index]);
  };

  for (const { url, fields } of JSON.parse(document.getElementById("unsent-forms").textContent)) {
    const values = new Map();
    for (const [name, value] of fields) values.set(name, [...(values.get(name) ?? []), value]);
    const shared = (form) => controlsOf(form).filter((one) => values.has(one.name)).length;
    const [form] = [...document.querySelectorAll("main form[method=post]")]
      .filter((one) => goesTo(one, url))
      .sort((one, other) => shared(other) - shared(one));
    if (!form) continue;

    const controls = new Map();
    for (const one of controlsOf(form)) controls.set(one.name, [...(controls.get(one.name) ?? []), one]);
    const placed = [...controls].map(([name, group]) => fill(group, values.get(name) ?? []));
    const isLeftOver = fields.some(([name, value]) => value && !controls.has(name));
    for (const one of controlsOf(form)) one.dispatchEvent(new Event("input", { bubbles: true }));
    notice.querySelector("[data-waiting]").hidden = true;
    notice.querySelector("[data-filled]").hidden = false;
    if (isLeftOver || placed.includes(false)) notice.querySelector("[data-partly]").hidden = false;
  }
});
