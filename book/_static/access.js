// What the theme leaves out for a keyboard and a screen reader.
window.addEventListener("load", async () => {
  for (const summary of document.querySelectorAll(".bd-sidenav summary")) {
    const link = summary.closest("li").querySelector("a");
    summary.setAttribute("aria-label", `Pages under ${link.textContent}`);
  }
  await window.MathJax?.startup?.promise;
  // Whatever scrolls sideways needs the focus, so that the arrow keys can move it.
  // Its cut edge fades, or the start of a formula would pass for the whole.
  const mark = ({ target }) => {
    const hidden = target.scrollWidth - target.clientWidth;
    if (hidden > 0) target.tabIndex = 0;
    target.classList.toggle("qrm-cut", hidden - target.scrollLeft > 2);
  };
  const observer = new ResizeObserver((entries) => entries.forEach(mark));
  const wide = "mjx-container[display], div.math, pre, .text_html, .output, .pst-scrollable-table-container";
  for (const element of document.querySelector("main")?.querySelectorAll(wide) ?? []) {
    observer.observe(element);
    element.addEventListener("scroll", mark);
  }
});
