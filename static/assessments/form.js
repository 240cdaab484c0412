// The lists of tie-breakers call each step by the name that is being typed.
for (const step of document.querySelectorAll(".step")) {
  const name = step.querySelector('[name$="-name"]');
  name.addEventListener("input", () => {
    for (const option of document.querySelectorAll(`.ties [value="${step.dataset.key}"]`)) {
      option.textContent = name.value || step.querySelector("legend").textContent;
    }
  });
}
