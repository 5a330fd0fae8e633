/** The map of the chosen plan, and what the mouse, a finger and the keys do to it. */
class PlanMap {
  constructor({ map, sites, places }) {
    this.map = map;
    this.svg = byId("map");
    this.globe = map.earthRadius && new Globe(map.centre, map.earthRadius);
    this.dots = map.dots.places.map((steps, index) => {
      const demand = map.dots.demand[index];
      const [name, count] = [map.dots.names[index], map.dots.counts?.[index] ?? 1];
      const weight = (likelyOf(demand) + demand[demand.length >> 1]) / 2;
      return { place: steps.map((step) => step * map.step), name, count, demand, weight, hasDemand: demand.at(-1) > 0 };
    });
    const weights = this.dots.map((dot) => dot.weight).filter(Boolean).sort((a, b) => a - b);
    this.heaviest = weights.at(-1) ?? 1;
    this.heavy = weights[Math.floor(0.9 * weights.length)] ?? 1;
    if (map.cell) shade(this.dots, map.dots.counts && map.dots.spacing < 8 * Math.max(...map.cell));
    this.view = this.viewOfEverything(sites);
    this.tooltip = new MapTooltip(this.svg, this.view, this.globe, places);
    this.backgrounds = [
      map.streets && new StreetLayer(map.streets),
      map.outlines && new StreetLayer(map.outlines, "area"),
      this.globe && new TileLayer(map.tileServer, this.globe, this.view, Boolean(map.streets)),
    ].filter(Boolean);
    this.listenToPointer();
    this.listenToKeys();
  }

  placeOf(coordinates) {
    return this.globe ? this.globe.project(coordinates) : coordinates.map((value, axis) => value - this.map.centre[axis]);
  }

  /** One view for all plans, so that nothing moves between them. Huge circles may run off it. */
  viewOfEverything({ rows, kinds }) {
    const sites = rows.filter((row) => row[1] !== null).map((row) => siteFrom(row, kinds));
    const marks = [...this.dots.map((dot) => [dot.place, 0]), ...sites.map((it) => [this.placeOf(it.coordinates), likelyOf(it.reach ?? [0])])];
    const discs = (most) => marks.map(([place, reach]) => [...place, Math.min(reach, most)]);
    const spread = Math.max(...Viewport.boundsOf(discs(0)).map(([low, high]) => high - low));
    const everything = discs(spread / 4 || Infinity);
    return new Viewport(Viewport.boundsOf(everything), this.mainland(everything));
  }

  /** The bounds to start with: without the few far places, such as islands, that would dwarf a large map. */
  mainland(discs) {
    const total = this.dots.reduce((sum, dot) => sum + dot.weight, 0);
    const edge = (axis, sign) => {
      let outside = 0;
      const inwards = [...this.dots].sort((a, b) => sign * (a.place[axis] - b.place[axis]));
      return inwards.find((dot) => (outside += dot.weight) >= 0.015 * total).place[axis];
    };
    const whole = Viewport.boundsOf(discs);
    if (this.dots.length < 500) return whole;
    const core = [0, 1].map((axis) => [edge(axis, 1), edge(axis, -1)]);
    const slack = 0.12 * Math.max(...Viewport.spansOf(core));
    const near = Viewport.boundsOf(discs.filter((disc) => core.every(([low, high], axis) => disc[axis] >= low - slack && disc[axis] <= high + slack)));
    const [all, most] = [whole, near].map((bounds) => Math.max(...Viewport.spansOf(bounds)));
    return all > 1.5 * most ? near : whole;
  }

  /** Without a `detail`, the points are drawn as neither covered nor left out. */
  show(detail, sites) {
    const grades = detail?.cover.map(unpack);
    const [counted, gained, lost] = ["counted", "gained", "lost"].map((part) => detail?.[part] && unpack(detail[part]));
    this.dots.forEach((dot, index) => {
      Object.assign(dot, { cover: grades?.map((of) => of(index)), counted: counted?.(index), gained: gained?.(index), lost: lost?.(index) });
    });
    this.sites = sites.filter((site) => site.coordinates);
    for (const site of this.sites) site.place = this.placeOf(site.coordinates);
    [this.gaps, this.found] = [detail?.gaps ?? [], null];
    const shows = { reach: this.sites.length, gap: this.gaps.some(Boolean) };
    for (const part of ["gained", "lost"]) shows[part] = this.dots.some((dot) => dot[part] > 0);
    for (const key of document.querySelectorAll("[data-key]")) {
      key.hidden = !(shows[key.dataset.key] ?? this.sites.some((site) => site.role === key.dataset.key));
    }
    this.draw();
  }

  /** As tall as lets the whole card stay in the window. */
  tallest() {
    if (paper.inUse) return paper.mapHeight;
    // A phone's address bar changes innerHeight on every scroll.
    const { clientWidth, clientHeight } = document.documentElement;
    // Where the sites are below the map, the first screen has room for the first of them.
    return clientWidth < 900 ? clamp(0.35 * clientHeight, 260, 520) : clamp(clientHeight - 330, 420, 900);
  }

  draw() {
    const { view, svg, map, globe } = this;
    view.resize(widthFor(svg), this.tallest());
    // A dot's area follows its demand. All but the heaviest tenth stay clear of their neighbours.
    const room = (map.dots.spacing ?? Infinity) * view.scale * (map.streets ? 0.38 : 0.48);
    const largest = clamp(room * Math.sqrt(this.heaviest / this.heavy), 1.8, Math.max(clamp(view.width / 36, 12, 18), map.dots.counts ? Math.min(room, 48) : 0));
    // Rings need room. Without it, what is not covered is a plain dot.
    const fine = room < 2.5 || Boolean(map.cell);
    const square = map.cell?.map((side) => (map.dots.counts ? map.dots.spacing : side) * view.scale);
    const ringWidth = fine ? 0 : clamp(room / 5, 0.8, 1.6);
    for (const dot of this.dots) {
      dot.at = view.toPixels(dot.place);
      dot.radius = square ? Math.max(...square) / 2 : Math.max(largest * Math.sqrt(dot.weight / this.heaviest), 1.7 * ringWidth, 0.7);
    }
    for (const site of this.sites) site.at = view.toPixels(site.place);
    const dots = this.dots.filter((dot) => view.shows(dot.at, dot.radius));
    const sites = this.sites.filter((site) => view.shows(site.at));
    const siteSize = pixel(clamp(0.9 * Math.sqrt(view.width / (sites.length || 1)), 0.5, 3.5));
    for (const site of sites) site.radius = 1.5 * siteSize;
    this.visible = { dots, sites };

    const isOpen = (site) => site.role !== "closed" && site.role !== "shut";
    const reaches = this.sites.filter(isOpen).map((site) => [site, site.reach && likelyOf(site.reach)]);
    const take = labelRoom(view.width, view.height);
    this.tooltip.hide();
    svg.setAttribute("viewBox", `0 0 ${view.width} ${view.height}`);
    svg.style.setProperty("--ring", ringWidth);
    svg.style.setProperty("--site-edge", siteSize > 1.2 ? siteSize / 3 : 0);
    svg.classList.toggle("zoomed", view.zoom > 1);
    byId("map-card").classList.toggle("fine", fine);
    byId("map-card").classList.toggle("crowded", sites.length > MOST_PINS);
    byId("zoom-out").setAttribute("aria-disabled", view.showsAll);
    byId("out-of-view").hidden = dots.length === this.dots.length && sites.length === this.sites.length;
    const { small, pins } = siteLayer(sites.filter((site) => isOpen(site) && !site.existing), this.found, siteSize, take);
    const vehicles = vehicleLayer(sites.filter(isOpen), take);
    const { discs, letters } = gapLayer(this.gaps, view, clamp(room, 4, 9) + 2, take);
    svg.replaceChildren(
      ...reachLayer("reach", reaches, view, globe),
      ...discs,
      ...(square ? shadedLayer(dots, square) : [...dotLayer(dots, ringWidth), ...turnoverLayer(dots)]),
      ...closedLayer(sites.filter((site) => site.role === "closed"), siteSize),
      ...existingLayer(sites, siteSize),
      ...small,
      ...letters,
      ...pins,
      ...vehicles,
      scaleBar(view, globe),
    );
    for (const background of this.backgrounds) background.draw(view);
  }

  /** Zooms in only as far as it takes to tell the sites apart. */
  findSite(site) {
    this.found = site;
    this.view.turnTo(site.place, this.sites.length > MOST_PINS ? Math.sqrt(this.sites.length) / 2 : 0);
    this.draw();
    this.tooltip.show([site]);
  }

  findGap(index) {
    const [x, y, radius] = this.gaps[index];
    const { view } = this;
    view.turnTo([x, y], clamp(view.width / 12 / (radius * view.homeScale || Infinity), 2, 16));
    this.draw();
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
      const from = (mark, up) => Math.hypot(mark.at[0] - x, mark.at[1] - up - y);
      const away = (mark) => Math.min(from(mark, 0), mark.pinned ? from(mark, 14) - 4 : Infinity);
      const near = marks.filter((mark) => away(mark) <= mark.radius + slack);
      return near.sort((a, b) => away(a) - away(b)).slice(0, 1);
    };
    const [site] = nearest(this.visible.sites);
    // On a pin, the point that matters is the one under its tip.
    if (site?.pinned) [x, y] = site.at;
    this.tooltip.show([...(site ? [site] : []), ...nearest(this.visible.dots)]);
  }

  listenToPointer() {
    const { svg } = this;
    let grip = null;
    svg.addEventListener("pointerdown", (event) => {
      if (this.view.showsAll || event.button || !event.isPrimary) return;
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
      this.tooltip.show(named ? [named] : []);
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
      const scrollsPage = event.key.startsWith("Arrow") && this.view.showsAll;
      if (!action || scrollsPage || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      action();
    });
    this.svg.addEventListener("blur", () => this.tooltip.hide());
  }
}
