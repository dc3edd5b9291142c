// The button that prints a proposal's table.
document.querySelector("[data-print]")?.addEventListener("click", () => print());
