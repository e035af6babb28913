// Breaks the runs that tools/deck.py wrote into slides, and shows one slide at a time.
const stage = document.querySelector("main");
const ROOM = 590; // the height of .body in slides.css
const SPARE = 24; // for the padding that a listing gains where it is cut

const spills = (box) =>
  box.scrollWidth > box.clientWidth + 1 || box.scrollHeight > box.clientHeight + 1;

function shrink(element, tooBig) {
  let size = parseFloat(getComputedStyle(element).fontSize);
  while (tooBig() && size > 8) element.style.fontSize = `${(size -= 0.5)}px`;
}

// An equation spills to the left, where no scroll width counts it.
const tooWide = (piece) =>
  piece.scrollWidth > piece.clientWidth + 1 ||
  [...piece.querySelectorAll("div.math")].some(
    (math) => math.lastElementChild.getBoundingClientRect().left < math.getBoundingClientRect().left - 1,
  );

// The breaks that make the sum of their costs and of the squared empty space least.
function pages(pieces) {
  const tops = pieces.map((piece) => piece.offsetTop);
  const best = [{ cost: 0, pages: [] }];
  pieces.forEach((last, end) => {
    const bottom = tops[end] + last.offsetHeight;
    for (let start = end; start >= 0; start--) {
      const height = bottom - tops[start];
      if (height > ROOM - SPARE && start < end) break;
      const cost = best[start].cost + +pieces[start].dataset.cost + 100 * (1 - height / ROOM) ** 2;
      if (!(best[end + 1]?.cost <= cost))
        best[end + 1] = { cost, pages: [...best[start].pages, pieces.slice(start, end + 1)] };
    }
  });
  return best.at(-1).pages;
}

function layOut() {
  for (const heading of stage.querySelectorAll("h2"))
    shrink(heading, () => heading.scrollWidth > heading.clientWidth);
  for (const piece of stage.querySelectorAll(".piece"))
    shrink(piece, () => tooWide(piece) || piece.offsetHeight > ROOM - SPARE);
  for (const answer of stage.querySelectorAll(".picture details")) {
    answer.open = true;
    shrink(answer, () => spills(answer) || tooWide(answer));
    answer.open = false;
  }
  const runs = [...stage.querySelectorAll(".run")];
  const broken = runs.map((run) => pages([...run.querySelectorAll(".piece")]));
  runs.forEach((run, n) => {
    for (const pieces of broken[n]) {
      const slide = run.cloneNode(), body = document.createElement("div");
      slide.classList.replace("run", "slide");
      body.className = "body";
      body.append(...pieces);
      slide.append(run.firstChild.cloneNode(true), body);
      run.before(slide);
    }
    run.remove();
  });
}

function present() {
  const slides = [...stage.querySelectorAll(".slide")];
  const footer = stage.appendChild(document.createElement("footer"));
  footer.innerHTML =
    '<span></span><button aria-label="Back">‹</button><output></output><button aria-label="Next">›</button>';
  const [chapter, back, counter, forward] = footer.children;
  chapter.textContent = document.title;
  let at = 0;

  function show(n) {
    slides[at].classList.remove("current");
    at = Math.max(0, Math.min(n, slides.length - 1));
    slides[at].classList.add("current");
    counter.textContent = `${at + 1} / ${slides.length}`;
    history.replaceState(null, "", `#${at + 1}`);
  }
  function follow() {
    const name = location.hash.slice(1);
    const linked = slides.indexOf(document.getElementById(name)?.closest(".slide"));
    show(linked >= 0 ? linked : +name ? Math.round(name) - 1 : at);
  }
  // The explanation beside a figure is a step of its own.
  function step(by) {
    const answer = slides[at].querySelector("details");
    if (answer && answer.open !== by > 0) answer.open = by > 0;
    else show(at + by);
  }
  const section = (n) => slides[n]?.querySelector("h2")?.textContent.replace(
    ` ${slides[n].querySelector("h2 small")?.textContent}`, "");
  const starts = [...slides.keys()].filter((n) => section(n) !== section(n - 1));
  const keys = {
    ArrowRight: () => step(1),
    PageDown: () => step(1),
    " ": () => step(1),
    ArrowLeft: () => step(-1),
    PageUp: () => step(-1),
    ArrowDown: () => show(starts.find((n) => n > at) ?? at),
    ArrowUp: () => show(starts.findLast((n) => n < at) ?? 0),
    Home: () => show(0),
    End: () => show(slides.length),
    Escape: () => document.activeElement.blur(),
    s: () => show(Math.max(at, slides.findIndex((s, n) => n > at && !s.matches(".aside")))),
    f: () => document.fullscreenElement ? document.exitFullscreen() : document.documentElement.requestFullscreen(),
  };
  addEventListener("keydown", (event) => {
    const action = keys[event.key] ?? keys[event.key.toLowerCase()];
    const onSlider = event.target.matches(".current input") && /Arrow|Home|End/.test(event.key);
    if (!action || onSlider || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  });
  back.onclick = () => step(-1);
  forward.onclick = () => step(1);
  const scale = () => (stage.style.scale = Math.min(innerWidth / 1280, innerHeight / 720));
  addEventListener("resize", scale);
  addEventListener("hashchange", follow);
  scale();
  follow();
  stage.classList.add("ready");
}

addEventListener("load", async () => {
  if (!stage) return; // the index
  await MathJax.startup.promise;
  stage.offsetHeight; // a font is fetched only once it has been laid out
  await document.fonts.ready;
  layOut();
  present();
});
