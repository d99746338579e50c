// Saves the chart beside a "save-picture" button as a PNG. The picture is drawn in the browser from what is
// on screen, so no chart data is exported.
(() => {
  if (window.savesPictures) return;
  window.savesPictures = true;
  const SCALE = 2;
  const MARGIN = 12;

  const asDataAddress = (blob) =>
    new Promise((done, failed) => {
      const reader = new FileReader();
      reader.onload = () => done(reader.result);
      reader.onerror = failed;
      reader.readAsDataURL(blob);
    });

  // An SVG that is drawn as an image cannot load fonts, and a wider font would make its labels collide.
  async function embeddedFonts(svg) {
    const text = svg.querySelector("text");
    const used = text ? getComputedStyle(text).fontFamily : "";
    const faces = [];
    for (const sheet of document.styleSheets) {
      if (sheet.href && !sheet.href.startsWith(location.origin)) continue;
      for (const rule of sheet.cssRules) {
        if (!(rule instanceof CSSFontFaceRule) || rule.style.fontStyle === "italic") continue;
        const source = /url\("?([^")]+)"?\)/.exec(rule.cssText);
        if (!source || !used.includes(rule.style.fontFamily.replaceAll('"', ""))) continue;
        const font = await fetch(new URL(source[1], sheet.href || location.href));
        faces.push(rule.cssText.replace(source[1], await asDataAddress(await font.blob())));
      }
    }
    return faces.join("\n");
  }

  async function save(svg, name) {
    const { width, height } = svg.getBoundingClientRect();
    const copy = svg.cloneNode(true);
    const style = document.createElementNS(svg.namespaceURI, "style");
    style.textContent = await embeddedFonts(svg).catch(() => "");
    copy.prepend(style);
    const image = new Image();
    const markup = new XMLSerializer().serializeToString(copy);
    image.src = await asDataAddress(new Blob([markup], { type: "image/svg+xml" }));
    await image.decode();
    const canvas = document.createElement("canvas");
    canvas.width = (width + 2 * MARGIN) * SCALE;
    canvas.height = (height + 2 * MARGIN) * SCALE;
    const pen = canvas.getContext("2d");
    pen.fillStyle = "white";
    pen.fillRect(0, 0, canvas.width, canvas.height);
    pen.drawImage(image, MARGIN * SCALE, MARGIN * SCALE, width * SCALE, height * SCALE);
    const link = document.createElement("a");
    link.download = `${name}.png`;
    link.href = canvas.toDataURL("image/png");
    link.click();
  }

  document.addEventListener("click", (event) => {
    const button = event.target.closest("button.save-picture");
    const svg = button?.closest('[data-testid="stVerticalBlock"]').querySelector("svg.marks");
    if (svg) save(svg, button.dataset.name || document.title.split(" · ")[0].replace("?", ""));
  });
})();
