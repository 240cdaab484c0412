// Tells the server that the person is at work. When the session times out, hands it what was typed and
// clears the screen. The server ends the session with or without this script.
{
  const box = document.getElementById("idle");
  const site = box.dataset;
  const [limit, step] = [site.limit * 1000, site.step * 1000];
  const warning = Math.min(120_000, limit / 4);
  const main = document.getElementById("main");
  const token = document.querySelector("[name=csrfmiddlewaretoken]").value;
  const here = location.pathname + location.search;
  const typedIn = new Set();
  let activeAt = Date.now();
  let reportedAt = activeAt;
  let askAt = activeAt + limit - step - warning;
  let isBusy = false;

  const targetOf = (form) => {
    const url = new URL(form.getAttribute("action") ?? "", location.href);
    return url.pathname + url.search;
  };

  const ask = async (url, body) => {
    const options = body ? { method: "POST", body, headers: { "X-CSRFToken": token } } : {};
    const answer = await fetch(url, { ...options, redirect: "manual" });
    if (answer.status >= 500 || answer.status === 429) throw new Error(answer.statusText);
    return answer.ok ? answer.json() : {};
  };

  // A page that answered a form, such as one with mistakes to mend, holds unsaved text from the start.
  const unsavedForms = () =>
    [...main.querySelectorAll("form[method=post]")].filter(
      (form) =>
        (typedIn.has(form) || ("posted" in site && targetOf(form) === here)) && !form.querySelector("[type=password]"),
    );

  const keep = (form) => {
    const fields = new URLSearchParams();
    const body = new URLSearchParams({ url: targetOf(form), page: here });
    for (const [name, value] of new FormData(form)) {
      if (typeof value === "string") fields.append(name, value);
      else if (value.name) body.append("file", value.name);
    }
    body.set("fields", fields);
    return ask(site.keep, body);
  };

  const leave = async (isOurs) => {
    main.hidden = true;
    const forms = isOurs ? unsavedForms() : [];
    for (const form of forms) await keep(form);
    for (const form of main.querySelectorAll("form")) form.dispatchEvent(new Event("timedout"));
    clearInterval(timer);
    main.replaceChildren();
    // The answer to a form may have no address of its own to come back to.
    location.replace("posted" in site ? (forms.length ? site.unsent : site.home) : here);
  };

  const check = async () => {
    const now = Date.now();
    const isDue = now >= askAt;
    const reports = activeAt > reportedAt && (isDue || now - reportedAt >= step);
    if (isBusy || !(reports || isDue)) return;
    isBusy = true;
    try {
      if (reports) reportedAt = now;
      let answer = await ask(site.timeLeft, reports && new URLSearchParams());
      // A report is refused once somebody has signed in afresh in another tab.
      if (!("seconds" in answer)) answer = await ask(site.timeLeft);
      // Something else answered, such as a campus gateway: that says nothing about the session.
      if (!("seconds" in answer)) throw new Error("The portal did not answer");
      const left = answer.seconds * 1000;
      if (answer.user !== site.user || !left) return await leave(answer.user === site.user);
      // Another tab may have kept the session alive.
      main.hidden = false;
      box.querySelector("[data-offline]").hidden = true;
      box.querySelector("[data-soon]").hidden = left > warning;
      askAt = now + (left > warning ? left - warning : left);
    } catch {
      askAt = Date.now() + step / 4;
      if (Date.now() - activeAt > limit) main.hidden = true;
      box.querySelector("[data-offline]").hidden = !main.hidden;
      if (main.hidden) box.querySelector("[data-soon]").hidden = true;
    } finally {
      isBusy = false;
    }
  };

  // By the wall clock, since a timer stands still while the computer sleeps.
  const timer = setInterval(check, 1000);
  document.addEventListener("sessionended", () => (askAt = 0));
  // The person may have signed out in another tab.
  document.addEventListener("visibilitychange", () => document.hidden || (askAt = 0));
  document.addEventListener("input", ({ target }) => typedIn.add(target.form ?? target));
  for (const name of ["input", "keydown", "pointerdown", "wheel"]) {
    const note = () => {
      activeAt = Date.now();
      if (!box.querySelector("[data-soon]").hidden) askAt = 0;
    };
    document.addEventListener(name, note, { capture: true, passive: true });
  }
}
