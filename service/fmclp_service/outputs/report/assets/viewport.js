/** The part of the plane that the map shows, and the way between the plane and pixels. */
class Viewport {
  static MARGIN = 20;
  // Kept clear for the scale bar and the zoom buttons, so that they hide no point.
  static FOOT = 40;
  static MOST_ZOOM = 16384;

  /** `discs` are the [x, y, radius] that the whole map must hold. */
  constructor(discs) {
    const bounds = (axis) => [
      discs.reduce((low, disc) => Math.min(low, disc[axis] - disc[2]), Infinity),
      discs.reduce((high, disc) => Math.max(high, disc[axis] + disc[2]), -Infinity),
    ];
    this.bounds = discs.length ? [bounds(0), bounds(1)] : [[0, 0], [0, 0]];
    this.spans = this.bounds.map(([low, high]) => high - low);
    if (!this.spans.some(Boolean)) this.spans = [1, 1];
    this.centre = this.bounds.map(([low, high]) => (low + high) / 2);
    this.zoom = 1;
  }

  /** Takes the height that the data's shape asks for, within reason. */
  resize(width) {
    const [across, up] = this.spans;
    const margins = 2 * Viewport.MARGIN;
    const tallest = up > 1.3 * across ? Math.min(1.5 * width, 700) : Math.min(1.1 * width, 500);
    const height = Math.round(clamp(((width - margins) * up) / across + margins, 220, tallest));
    [this.width, this.height] = [width, height + Viewport.FOOT];
    this.middle = [width / 2, height / 2];
    this.wholeScale = Math.min((width - margins) / across, (height - margins) / up);
  }

  get scale() {
    return this.wholeScale * this.zoom;
  }

  toPixels([x, y]) {
    return [this.middle[0] + (x - this.centre[0]) * this.scale, this.middle[1] - (y - this.centre[1]) * this.scale];
  }

  shows([x, y], radius = 0) {
    return x >= -radius && y >= -radius && x <= this.width + radius && y <= this.height + radius;
  }

  pan(right, down) {
    const moved = [this.centre[0] + right / this.scale, this.centre[1] - down / this.scale];
    this.centre = this.bounds.map(([low, high], axis) =>
      this.zoom === 1 ? (low + high) / 2 : clamp(moved[axis], low, high),
    );
  }

  /** Keeps what is under the pixel (x, y) in its place. */
  zoomBy(factor, [x, y] = this.middle) {
    const before = this.zoom;
    this.zoom = clamp(before * factor, 1, Viewport.MOST_ZOOM);
    const growth = this.zoom / before - 1;
    this.pan((x - this.middle[0]) * growth, (y - this.middle[1]) * growth);
  }
}
