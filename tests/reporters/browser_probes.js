// Measurements that test_browser.py takes inside the page.

const all = (selector, root = document) => [...root.querySelectorAll(selector)];

function unfoldAll() {
  for (const details of all("details")) details.open = true;
}

// The widest of the usual fallback fonts. Returns whether this machine has one of them.
function useWideFont() {
  const wide = '"DejaVu Sans", Verdana';
  document.body.style.fontFamily = wide;
  const ruler = document.createElement("canvas").getContext("2d");
  ruler.font = `100px ${wide}`;
  return ruler.measureText("0").width > 63;
}

// Chart labels that are tiny, leave their card or run into each other.
function illegibleLabels() {
  const overlap = (a, b) =>
    a.left < b.right && b.left < a.right && a.top + 3 < b.bottom && b.top + 3 < a.bottom;
  return all(".chart").flatMap((chart) => {
    const card = chart.getBoundingClientRect();
    const boxes = all("text", chart).map((text) => [text.textContent, text.getBoundingClientRect()]);
    const isIllegible = ([, box]) =>
      box.height < 11 ||
      box.left < card.left ||
      box.right > card.right ||
      boxes.some(([, other]) => other !== box && overlap(box, other));
    return boxes.filter(isIllegible).map(([text]) => text);
  });
}

function clippedTables() {
  const isClipped = (box) => box.scrollWidth > box.clientWidth;
  return all(".scroll").filter(isClipped).map((box) => box.ariaLabel);
}

// As WCAG 2 defines it.
function luminance(colour) {
  const linear = (c) => (c <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4);
  const [red, green, blue] = colour.match(/[\d.]+/g).map((c) => linear(c / 255));
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}

function background(element) {
  const colour = getComputedStyle(element).backgroundColor;
  return colour === "rgba(0, 0, 0, 0)" ? background(element.parentElement) : colour;
}

function isDark() {
  return luminance(background(document.body)) < 0.5;
}

function faintText() {
  const hasText = (element) => [...element.childNodes].some((node) => node.data?.trim());
  const isFaint = (element) => {
    const ink = getComputedStyle(element)[element instanceof SVGElement ? "fill" : "color"];
    const pair = [ink, background(element)].map((colour) => luminance(colour) + 0.05);
    return Math.max(...pair) / Math.min(...pair) < 4.5;
  };
  const texts = all("body :not(script, title, desc)").filter(hasText);
  return texts.filter(isFaint).map((element) => element.outerHTML);
}
