// What the theme leaves out for a keyboard and a screen reader.
window.addEventListener("load", async () => {
  for (const summary of document.querySelectorAll(".bd-sidenav summary")) {
    const link = summary.closest("li").querySelector("a");
    summary.setAttribute("aria-label", `Pages under ${link.textContent}`);
  }
  await window.MathJax?.startup?.promise;
  // Whatever scrolls sideways needs the focus, so that the arrow keys can move it.
  const observer = new ResizeObserver((entries) => {
    for (const { target } of entries)
      if (target.scrollWidth > target.clientWidth) target.tabIndex = 0;
  });
  const wide = "mjx-container[display], div.math, pre, .text_html, .output, .pst-scrollable-table-container";
  document.querySelector("main")?.querySelectorAll(wide).forEach((e) => observer.observe(e));
});
