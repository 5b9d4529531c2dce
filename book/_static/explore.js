// Redraws the short rate's mean and deviation band as the sliders move. The tests compare it with CKLS.moments.
(() => {
  const START = 0.04, DT = 0.5, STEPS = 20;
  const root = document.getElementById("sr-explore");
  const svg = root.querySelector("svg");
  const sliders = [...root.querySelectorAll("input")];
  const percent = (x, digits) => `${(100 * x).toFixed(digits)}%`;

  function moments({ mean, speed, volatility, exponent }) {
    const path = [{ t: 0, mean: START, sd: 0 }];
    let m = START, variance = 0;
    for (let step = 1; step <= STEPS; step++) {
      const level = { 0: 1, 0.5: m, 1: variance + m * m }[exponent]; // the expectation of r to the power 2p
      variance = (1 - speed * DT) ** 2 * variance + volatility ** 2 * DT * level;
      m += speed * (mean - m) * DT;
      path.push({ t: step * DT, mean: m, sd: Math.sqrt(variance) });
    }
    return path;
  }

  function add(tag, attributes, text = "") {
    const node = svg.appendChild(document.createElementNS(svg.namespaceURI, tag));
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    node.textContent = text;
  }

  function draw() {
    for (const slider of sliders) {
      const digits = { mean: 2, volatility: 1 }[slider.name];
      slider.previousElementSibling.textContent = digits ? percent(slider.value, digits) : slider.value;
    }
    const path = moments(Object.fromEntries(sliders.map((slider) => [slider.name, slider.valueAsNumber])));

    // The axis stays at 0 to 12% unless the band leaves it, so that a slider moves the band and not the scale.
    const lowest = Math.min(0, ...path.map((p) => p.mean - p.sd));
    const highest = Math.max(0.12, ...path.map((p) => p.mean + p.sd));
    const tick = [0.02, 0.05, 0.1, 0.2, 0.5].find((size) => (highest - lowest) / size <= 8) ?? 1;
    const [first, last] = [Math.floor(lowest / tick), Math.ceil(highest / tick - 1e-9)];
    const { width, height } = svg.getBoundingClientRect();
    const x = (t) => 48 + ((width - 60) * t) / (STEPS * DT);
    const y = (rate) => 10 + ((height - 50) * (last - rate / tick)) / (last - first);

    svg.replaceChildren();
    for (let i = first; i <= last; i++) {
      add("line", { x1: x(0), x2: x(STEPS * DT), y1: y(i * tick), y2: y(i * tick) });
      add("text", { class: "sr-tick", x: x(0) - 6, y: y(i * tick), dy: 4, "text-anchor": "end" }, percent(i * tick, 0));
    }
    for (let t = 0; t <= STEPS * DT; t += 2) add("text", { x: x(t), y: height - 22, "text-anchor": "middle" }, t);
    add("text", { x: x((STEPS * DT) / 2), y: height - 4, "text-anchor": "middle" }, "Years");
    const edge = (side) => path.map((p) => `${x(p.t)},${y(p.mean + side * p.sd)}`);
    add("polygon", { class: "sr-band", points: [...edge(1), ...edge(-1).reverse()].join(" ") });
    add("polyline", { class: "sr-mean", points: edge(0).join(" ") });

    const end = path.at(-1);
    root.querySelector("[role=status]").textContent =
      `After ${end.t} years the mean is ${percent(end.mean, 2)} and the standard deviation ${percent(end.sd, 2)}.`;
  }

  root.addEventListener("input", draw);
  new ResizeObserver(draw).observe(svg);
  draw();
})();
