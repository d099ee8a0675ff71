// Runs in a page: each kind of visible text whose contrast is below WCAG's level AA.
(printed) => {
  const paint = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });
  const mixed = (layers) => {
    for (const [colour, opacity] of [["white", 1], ...layers]) {
      Object.assign(paint, { fillStyle: colour, globalAlpha: opacity }).fillRect(0, 0, 1, 1);
    }
    const [r, g, b] = [...paint.getImageData(0, 0, 1, 1).data].map((byte) => byte / 255)
      .map((x) => (x <= 0.04045 ? x / 12.92 : ((x + 0.055) / 1.055) ** 2.4));
    return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
  };
  for (const fold of document.querySelectorAll("details")) fold.open = true;
  const seen = new Set(), faults = [];
  const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  while (texts.nextNode()) {
    const element = texts.currentNode.parentElement, words = texts.currentNode.data.trim();
    if (!words || !element.checkVisibility({ opacityProperty: true, visibilityProperty: true })) continue;
    const behind = [];
    let opacity = 1;
    for (let each = element; each; each = each.parentElement) {
      const style = getComputedStyle(each);
      opacity *= style.opacity;
      if (!printed) behind.unshift([style.backgroundColor, 1]); // printers leave backgrounds out
    }
    const { color, fontSize } = getComputedStyle(element), look = `${color} ${opacity} ${fontSize} ${behind}`;
    if (seen.has(look)) continue;
    seen.add(look);
    const [ground, ink] = [mixed(behind), mixed([...behind, [color, opacity]])];
    const ratio = Math.max(ground / ink, ink / ground);
    if (ratio < (parseFloat(fontSize) >= 24 ? 3 : 4.5)) {
      faults.push(`${ratio.toFixed(1)} in ${element.localName}.${element.className}: ${words.slice(0, 30)}`);
    }
  }
  return faults;
}
