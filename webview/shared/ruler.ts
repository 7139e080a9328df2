const pen = new OffscreenCanvas(1, 1).getContext('2d');

/** Only the texts with most characters are measured, and only so far: no column is wider. */
const MEASURED = { texts: 3, characters: 60 };

/** Measures in the page's font, without laying anything out: the width in pixels of the widest of some texts. */
export function ruler(): (texts: readonly string[], bold?: boolean) => number {
  const { fontSize, fontFamily } = getComputedStyle(document.body);
  return (texts, bold = false) => {
    if (!pen) return 0;
    pen.font = `${bold ? 600 : 400} ${fontSize} ${fontFamily}`;
    const longest = texts.toSorted((a, b) => b.length - a.length).slice(0, MEASURED.texts);
    return Math.ceil(
      Math.max(0, ...longest.map((text) => pen.measureText(text.slice(0, MEASURED.characters)).width)),
    );
  };
}
