/** The part of the plane that the map shows, and the way between the plane and pixels. */
class Viewport {
  static MARGIN = 26;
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
    const tallest = up > 1.3 * across ? Math.min(1.5 * width, 720) : Math.min(1.1 * width, 520);
    this.width = width;
    this.height = Math.round(clamp(((width - margins) * up) / across + margins, 260, tallest));
    this.wholeScale = Math.min((width - margins) / across, (this.height - margins) / up);
  }

  get scale() {
    return this.wholeScale * this.zoom;
  }

  toPixels([x, y]) {
    return [this.width / 2 + (x - this.centre[0]) * this.scale, this.height / 2 - (y - this.centre[1]) * this.scale];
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
  zoomBy(factor, [x, y] = [this.width / 2, this.height / 2]) {
    const before = this.zoom;
    this.zoom = clamp(before * factor, 1, Viewport.MOST_ZOOM);
    const growth = this.zoom / before - 1;
    this.pan((x - this.width / 2) * growth, (y - this.height / 2) * growth);
  }
}
