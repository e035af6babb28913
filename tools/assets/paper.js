// Readies a page for tools/pdf.py, and returns what would spoil it.
async function prepare(first) {
  await MathJax.startup.promise;
  document.body.offsetHeight; // a font is fetched only once it has been laid out
  await document.fonts.ready;

  const style = document.head.appendChild(document.createElement("style"));
  const small = "color: #56616b; font: 8.5pt Arial, sans-serif";
  if (first)
    style.textContent = `
      @page { @bottom-right { content: counter(page); ${small} }
              @bottom-left { content: "${CSS.escape(document.title)}"; ${small} } }
      @page :first { counter-increment: page ${first} }`;

  // Paper does not scroll, so whatever is too wide is set smaller.
  const outside = (element, limit) => {
    const box = element.getBoundingClientRect(), room = limit.getBoundingClientRect();
    return box.left < room.left - 1 || box.right > room.right + 1;
  };
  for (const wide of document.querySelectorAll("div.math > mjx-container, table")) {
    const holder = wide.parentElement;
    for (let size = 98; size >= 50 && outside(wide, holder); size -= 2)
      holder.style.fontSize = `${size}%`;
  }

  const faults = [];
  for (const element of document.querySelectorAll("mjx-math, table, img, code, pre"))
    if (element.getClientRects().length && outside(element, document.body))
      faults.push(`too wide: ${element.closest("section[id]")?.id}`);
  for (const math of document.querySelectorAll(".math"))
    if (math.querySelector("mjx-merror") || !math.querySelector("mjx-container"))
      faults.push(`maths not typeset: ${math.textContent}`);
  for (const image of document.images)
    if (!image.naturalWidth) faults.push(`picture missing: ${image.alt}`);

  // Chromium records the place of an anchor only if the page itself links to it.
  for (const { id } of document.querySelectorAll("article [id]"))
    document.body.append(Object.assign(document.createElement("a"), { href: `#${id}`, hidden: true }));
  return faults;
}
