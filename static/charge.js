// Keeps a charge's form from losing what is typed while htmx redraws it.
(() => {
  const form = document.getElementById("charge");
  // A reply that is already on its way knows nothing of this keystroke, and would undo it.
  for (const name of ["input", "submit"]) form.addEventListener(name, () => htmx.trigger(form, "htmx:abort"));
  // What is half typed is not refused yet.
  form.addEventListener("htmx:configRequest", (event) => {
    event.detail.parameters.typing_in = document.activeElement.name ?? "";
  });
  // Enter in the bill's own boxes means "try this", not "save".
  form.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && event.target.matches("#trial input")) event.preventDefault();
  });
  form.querySelector("[aria-invalid], .errors input")?.focus();
})();
