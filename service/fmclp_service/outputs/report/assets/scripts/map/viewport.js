/** The part of the plane that the map shows, and the way between the plane and pixels. */
class Viewport {
  static MARGIN = 26;
  // Kept clear for the scale bar and the zoom buttons.
  static FOOT = 24;
  static MOST_ZOOM = 16384;

  /** The [low, high] of x and of y, for discs of [x, y, radius]. */
  static boundsOf(discs) {
    const bounds = (axis) => [
      discs.reduce((low, disc) => Math.min(low, disc[axis] - disc[2]), Infinity),
      discs.reduce((high, disc) => Math.max(high, disc[axis] + disc[2]), -Infinity),
    ];
    return discs.length ? [bounds(0), bounds(1)] : [[0, 0], [0, 0]];
  }

  static middleOf = (bounds) => bounds.map(([low, high]) => (low + high) / 2);
  static spansOf = (bounds) => (bounds.some(([low, high]) => high > low) ? bounds.map(([low, high]) => high - low) : [1, 1]);

  /** It starts, at a zoom of 1, with `home`, and can zoom out until it holds `bounds`. */
  constructor(bounds, home) {
    Object.assign(this, { bounds, home, centre: Viewport.middleOf(home), zoom: 1 });
  }

  /** Takes the height that the data's shape asks for, within reason. */
  resize(width, tallest) {
    const [across, up] = Viewport.spansOf(this.home);
    const margins = 2 * Viewport.MARGIN;
    const height = Math.round(clamp(((width - margins) * up) / across + margins, 220, Math.min(tallest - Viewport.FOOT, 1.4 * width)));
    const scaleFor = ([x, y]) => Math.min((width - margins) / x, (height - margins) / y);
    [this.width, this.height] = [width, height + Viewport.FOOT];
    this.middle = [width / 2, height / 2];
    this.homeScale = scaleFor([across, up]);
    this.leastZoom = scaleFor(Viewport.spansOf(this.bounds)) / this.homeScale;
  }

  get scale() {
    return this.homeScale * this.zoom;
  }

  get showsAll() {
    return this.zoom <= this.leastZoom;
  }

  toPixels([x, y]) {
    return [this.middle[0] + (x - this.centre[0]) * this.scale, this.middle[1] - (y - this.centre[1]) * this.scale];
  }

  toPlace([x, y]) {
    return [this.centre[0] + (x - this.middle[0]) / this.scale, this.centre[1] - (y - this.middle[1]) / this.scale];
  }

  /** Puts a place in the middle, at no less than `zoom`. */
  turnTo(place, zoom) {
    this.zoom = clamp(zoom, this.zoom, Viewport.MOST_ZOOM);
    this.centre = place;
    this.pan(0, 0);
  }

  shows([x, y], radius = 0) {
    return x >= -radius && y >= -radius && x <= this.width + radius && y <= this.height + radius;
  }

  pan(right, down) {
    const moved = [this.centre[0] + right / this.scale, this.centre[1] - down / this.scale];
    this.centre = this.bounds.map(([low, high], axis) =>
      this.showsAll ? (low + high) / 2 : clamp(moved[axis], low, high),
    );
  }

  /** Keeps what is under the pixel (x, y) in its place. */
  zoomBy(factor, [x, y] = this.middle) {
    const before = this.zoom;
    this.zoom = clamp(before * factor, this.leastZoom, Viewport.MOST_ZOOM);
    const growth = this.zoom / before - 1;
    this.pan((x - this.middle[0]) * growth, (y - this.middle[1]) * growth);
  }
}
