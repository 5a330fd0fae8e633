/** The map of the chosen plan, and what the mouse, a finger and the keys do to it. */
class PlanMap {
  constructor(map, sites) {
    const place = (steps) => steps && steps.map((step) => step * map.step);
    this.map = map;
    this.svg = byId("map");
    this.tooltip = new MapTooltip(this.svg, map);
    this.dots = map.dots.places.map((steps, index) => {
      const demand = map.dots.demand[index];
      const [name, count] = [map.dots.names[index], map.dots.counts?.[index] ?? 1];
      return { place: place(steps), name, count, demand, weight: (demand[1] + demand[2]) / 2 };
    });
    this.sites = sites
      .map((site, index) =>
        Object.assign(site, {
          place: place(map.sites.places[index]),
          reach: map.sites.reach?.[index],
          cost: map.sites.cost?.[index],
        }),
      )
      .filter((site) => site.place);
    const weights = this.dots.map((dot) => dot.weight).filter(Boolean).sort((a, b) => a - b);
    this.heaviest = weights.at(-1) ?? 1;
    this.heavy = weights[Math.floor(0.9 * weights.length)] ?? 1;
    this.view = this.viewOfEverything();
    this.listenToPointer();
    this.listenToKeys();
  }

  /** One view for all plans, so that nothing moves between them. Huge circles may run off it. */
  viewOfEverything() {
    const discs = (most) => [...this.dots, ...this.sites].map((mark) => [...mark.place, Math.min(mark.reach ?? 0, most)]);
    const spread = Math.max(...new Viewport(discs(0)).bounds.map(([low, high]) => high - low));
    return new Viewport(discs(spread / 4 || Infinity));
  }

  show(planIndex) {
    const cover = unpack(this.map.cover[planIndex], 2);
    this.dots.forEach((dot, index) => (dot.cover = cover(index)));
    this.draw();
  }

  draw() {
    const { view, svg, map } = this;
    view.resize(widthFor(svg));
    // A dot's area follows its demand. All but the heaviest tenth stay clear of their neighbours.
    const room = (map.dots.spacing ?? Infinity) * view.scale * (map.dots.counts ? 0.46 : 0.62);
    const largest = clamp(room * Math.sqrt(this.heaviest / this.heavy), 1.8, clamp(view.width / 36, 12, 18));
    const ringWidth = clamp(room / 4, 0.7, 1.8);
    for (const dot of this.dots) {
      dot.at = view.toPixels(dot.place);
      dot.radius = Math.max(largest * Math.sqrt(dot.weight / this.heaviest), 1.5 * ringWidth);
    }
    for (const site of this.sites) site.at = view.toPixels(site.place);
    const dots = this.dots.filter((dot) => view.shows(dot.at, dot.radius));
    const sites = this.sites.filter((site) => view.shows(site.at));
    const siteSize = clamp(1.2 * Math.sqrt(view.width / (sites.length || 1)), 1.5, 6);
    for (const site of sites) site.radius = 1.35 * siteSize;
    this.visible = { dots, sites };

    this.tooltip.hide();
    svg.setAttribute("viewBox", `0 0 ${view.width} ${view.height}`);
    svg.style.setProperty("--ring", ringWidth);
    svg.style.setProperty("--site-edge", siteSize / 4.5);
    svg.classList.toggle("zoomed", view.zoom > 1);
    byId("zoom-out").setAttribute("aria-disabled", view.zoom === 1);
    svg.replaceChildren(
      ...reachLayer(this.sites, view, map),
      ...dotLayer(dots, ringWidth),
      ...siteLayer(sites, siteSize),
      ...labelLayer(sites, view, siteSize),
      scaleBar(view, map),
    );
  }

  zoomBy(factor, around) {
    this.view.zoomBy(factor, around);
    this.draw();
  }

  pan(right, down) {
    this.view.pan(right, down);
    this.draw();
  }

  pointAt([x, y], slack) {
    const nearest = (marks) => {
      const away = (mark) => Math.hypot(mark.at[0] - x, mark.at[1] - y);
      const near = marks.filter((mark) => away(mark) <= mark.radius + slack);
      return near.sort((a, b) => away(a) - away(b)).slice(0, 1);
    };
    this.tooltip.show([...nearest(this.visible.sites), ...nearest(this.visible.dots)], this.view);
  }

  listenToPointer() {
    const { svg } = this;
    const pixelOf = (event) => {
      const frame = svg.getBoundingClientRect();
      return [event.clientX - frame.left, event.clientY - frame.top];
    };
    let grip = null;
    svg.addEventListener("pointerdown", (event) => {
      if (this.view.zoom === 1 || event.button || !event.isPrimary) return;
      grip = pixelOf(event);
      svg.setPointerCapture(event.pointerId);
    });
    svg.addEventListener("lostpointercapture", () => (grip = null));
    svg.addEventListener("pointermove", (event) => {
      const at = pixelOf(event);
      if (grip && event.isPrimary) {
        this.pan(grip[0] - at[0], grip[1] - at[1]);
        grip = at;
      } else if (event.pointerType !== "touch") this.pointAt(at, 4);
    });
    svg.addEventListener("pointerup", (event) => this.pointAt(pixelOf(event), event.pointerType === "touch" ? 14 : 4));
    svg.addEventListener("pointerleave", (event) => event.pointerType === "touch" || this.tooltip.hide());
    svg.addEventListener("dblclick", (event) => this.zoomBy(2, pixelOf(event)));
    // The wheel alone scrolls the page. A pinch on a trackpad arrives as the wheel with Ctrl.
    const onWheel = (event) => {
      if (!event.ctrlKey) return;
      event.preventDefault();
      this.zoomBy(2 ** clamp(-event.deltaY / 60, -1, 1), pixelOf(event));
    };
    svg.addEventListener("wheel", onWheel, { passive: false });
    byId("zoom-in").addEventListener("click", () => this.zoomBy(2));
    byId("zoom-out").addEventListener("click", () => this.zoomBy(0.5));
  }

  listenToKeys() {
    let named = null;
    const nameNext = (step) => {
      const marks = [...this.visible.sites, ...this.visible.dots];
      const index = marks.indexOf(named);
      named = marks.at(index < 0 ? Math.min(step, 0) : (index + step) % marks.length);
      this.tooltip.show(named ? [named] : [], this.view);
    };
    const actions = {
      "+": () => this.zoomBy(2),
      "=": () => this.zoomBy(2),
      "-": () => this.zoomBy(0.5),
      arrowleft: () => this.pan(-60, 0),
      arrowright: () => this.pan(60, 0),
      arrowup: () => this.pan(0, -60),
      arrowdown: () => this.pan(0, 60),
      n: () => nameNext(1),
      p: () => nameNext(-1),
      escape: () => this.tooltip.hide(),
    };
    this.svg.addEventListener("keydown", (event) => {
      const action = actions[event.key.toLowerCase()];
      const scrollsPage = event.key.startsWith("Arrow") && this.view.zoom === 1;
      if (!action || scrollsPage || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      action();
    });
    this.svg.addEventListener("blur", () => this.tooltip.hide());
  }
}
