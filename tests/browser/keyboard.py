"""Tabs through a page, as someone without a mouse would."""

_WATCH = """() => {
    document.querySelectorAll("details").forEach((fold) => (fold.open = true));
    const look = (control) => {
        const { outlineStyle, outlineWidth, boxShadow } = getComputedStyle(control);
        return [outlineStyle === "none" || outlineWidth, boxShadow].join();
    };
    const start = document.body.insertAdjacentElement("afterbegin", document.createElement("span"));
    start.tabIndex = -1;
    start.focus();
    // A framed page is a resident's, and has tests of its own.
    document.querySelectorAll("iframe").forEach((frame) => frame.remove());
    const controls = [...document.querySelectorAll("a[href], button, input, select, textarea, summary")]
        .filter((each) => !each.disabled && each.checkVisibility({ visibilityProperty: true }))
        // A hidden button that Enter presses is no control.
        .filter((each) => !each.closest("[aria-hidden=true]"));
    // Tab stops once in a group of radio buttons, and the arrows do the rest.
    const stop = (control) => (control.type === "radio" ? control.name : control);
    const unfocused = new Map(controls.map((each) => [each, look(each)]));
    window.keyboardFaults = new Map(controls.map((each) => [stop(each), ["not reached", each]]));
    // By the next press, the page has scrolled to the control. A bar that stays on screen must not cover it.
    addEventListener("keydown", ({ target }) => {
        if (!unfocused.has(target)) return;
        const isSeen = [...target.getClientRects()].some(({ x, y, width, height }) =>
            [0.5, 0.1, 0.9, 0.01].some((part) =>
                target.contains(document.elementFromPoint(x + width * part, y + height * part))));
        if (isSeen && look(target) !== unfocused.get(target)) keyboardFaults.delete(stop(target));
        else keyboardFaults.set(stop(target), ["focus not seen", target]);
    });
    return keyboardFaults.size + 1;
}"""
_FAULTS = "[...keyboardFaults.values()].map(([fault, control]) => [fault, control.outerHTML.slice(0, 150)])"


def keyboard_faults(page):
    """The controls that Tab does not reach, or where the focus cannot be seen, with every fold open."""
    presses = page.evaluate(_WATCH)
    # A box that scrolls is a stop too, and a date box is several, so one round may not reach the end.
    for _ in range(3):
        # As one chord, since each call to the browser costs far more than the press.
        page.keyboard.press("+".join(["Tab"] * presses))
        if not (faults := page.evaluate(_FAULTS)):
            break
    return faults[:3]
