// An htmx swap that edits the page in place, so focus, caret, open folds and chosen files survive an update.
(() => {
  const matches = (old, fresh) => old.nodeName === fresh.nodeName && old.id === fresh.id;

  function morphAttributes(old, fresh) {
    // Whether a fold is open, and how tall a frame has grown, is settled in the browser.
    const isOurs = (name) => name === "open" || (name === "height" && old.nodeName === "IFRAME");
    for (const { name } of [...old.attributes]) {
      if (!fresh.hasAttribute(name) && !isOurs(name)) old.removeAttribute(name);
    }
    for (const { name, value } of fresh.attributes) {
      if (old.getAttribute(name) !== value && !isOurs(name)) old.setAttribute(name, value);
    }
    if (fresh.hasAttribute("data-must-open")) old.open = true;
  }

  function morphChildren(old, fresh) {
    const spare = [...old.childNodes];
    const pairs = [...fresh.childNodes].map((child) => {
      // Blank text is not worth matching: keeping it in order could mean moving the focused field.
      const index = child.nodeType === 1 ? spare.findIndex((each) => matches(each, child)) : -1;
      return [index < 0 ? null : spare.splice(index, 1)[0], child];
    });
    spare.forEach((node) => node.remove());
    let next = old.firstChild;
    for (const [kept, child] of pairs) {
      const node = kept ?? child;
      if (node === next) next = next.nextSibling;
      else old.insertBefore(node, next);
      if (kept) morph(kept, child);
    }
  }

  function morph(old, fresh) {
    const isControl = old.matches("input:not([type=file], [type=range]), select");
    const { value, checked } = fresh;
    morphAttributes(old, fresh);
    // Left alone when equal, so that a screen reader does not hear the same total again.
    if (old.innerHTML !== fresh.innerHTML || old.querySelector("input, select")) morphChildren(old, fresh);
    const isTyping = old === document.activeElement && old.matches("input:not([readonly])");
    if (isControl && !isTyping && old.value !== value) old.value = value;
    if (isControl) old.checked = checked;
  }

  htmx.defineExtension("morph", {
    handleSwap(style, target, fragment) {
      if (style !== "morph") return false;
      const focused = document.activeElement;
      morph(target, fragment.querySelector("#" + target.id));
      if (document.activeElement !== focused) document.getElementById(focused.id)?.focus({ preventScroll: true });
      return [target];
    },
  });
})();
