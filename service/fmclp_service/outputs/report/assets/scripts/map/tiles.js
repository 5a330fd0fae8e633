/** A background of Web Mercator tiles, bent to the map's projection. Nothing is fetched until it is switched on. */
class TileLayer {
  static SIZE = 256;
  static DEEPEST = 19;
  static MOST = 64;
  static REST_MS = 200;

  constructor(server, globe, view, hasStreets) {
    Object.assign(this, { server, globe, view, canvas: byId("tiles"), images: new Map(), shown: [] });
    const button = byId("load-tiles");
    const labels = [button.textContent, "Hide the background map"];
    this.notice = byId("tiles-state").textContent;
    button.addEventListener("click", () => {
      if (!location.protocol.startsWith("http")) {
        byId("tiles-state").textContent =
          "needs this page on a web server: OpenStreetMap refuses pages that are opened from a file.";
        return;
      }
      this.canvas.hidden = !this.canvas.hidden;
      button.textContent = labels[Number(!this.canvas.hidden)];
      byId("credit").hidden = this.canvas.hidden && !hasStreets;
      this.load();
    });
  }

  /** Asks for tiles only once the map has come to rest, to spare the server. */
  draw() {
    if (this.canvas.hidden) return;
    this.paint();
    clearTimeout(this.timer);
    if (!paper.inUse) this.timer = setTimeout(() => this.load(), TileLayer.REST_MS);
  }

  load() {
    this.shown = this.canvas.hidden ? [] : this.tilesInView().map((tile) => ({ tile, image: this.imageOf(tile) }));
    this.paint();
  }

  imageOf(tile) {
    const url = `${this.server}/${tile.join("/")}.png`;
    if (!this.images.has(url)) {
      const image = new Image();
      // The server wants to know which site asks, and need not know which page.
      image.referrerPolicy = "origin";
      image.onload = () => this.paint();
      image.onerror = () => {
        this.images.delete(url);
        this.paint();
      };
      image.src = url;
      this.images.set(url, image);
    }
    return this.images.get(url);
  }

  /** [zoom, column, row] of each. */
  tilesInView() {
    const { view, globe } = this;
    const spots = [];
    for (let across = 0; across <= 24; across++) {
      for (let down = 0; down <= 24; down++) {
        const spot = globe.unproject(view.toPlace([(across / 24) * view.width, (down / 24) * view.height]));
        if (spot && Math.abs(spot[1]) < 85) spots.push(spot);
      }
    }
    const latitude = Globe.radians(globe.unproject(view.centre)?.[1] ?? 0);
    const aroundTheWorld = 2 * Math.PI * globe.radius * Math.cos(latitude) * view.scale;
    for (let zoom = clamp(Math.round(Math.log2(aroundTheWorld / TileLayer.SIZE)), 0, TileLayer.DEEPEST); ; zoom--) {
      const tiles = new Map();
      for (const [lon, lat] of spots) {
        const fractions = [((lon + 540) % 360) / 360, (1 - Math.asinh(Math.tan(Globe.radians(lat))) / Math.PI) / 2];
        const tile = [zoom, ...fractions.map((fraction) => Math.floor(fraction * 2 ** zoom))];
        tiles.set(String(tile), tile);
      }
      if (tiles.size <= TileLayer.MOST) return [...tiles.values()];
    }
  }

  paint() {
    const { canvas, view } = this;
    const sharpness = Math.min(devicePixelRatio, 2);
    [canvas.width, canvas.height] = [view.width * sharpness, view.height * sharpness];
    const arrived = this.shown.filter(({ image }) => image.complete);
    for (const { tile, image } of arrived) if (image.naturalWidth) this.paintTile(tile, image, sharpness);
    const failed = arrived.some(({ image }) => !image.naturalWidth);
    const state = canvas.hidden ? this.notice : failed ? "It did not load: there is no connection, or the server refused." : "";
    if (byId("tiles-state").textContent !== state) byId("tiles-state").textContent = state;
  }

  /** In pieces, each so small that the projection does not bend it. */
  paintTile([zoom, column, row], image, sharpness) {
    const pen = this.canvas.getContext("2d");
    const pieces = 2 ** clamp(8 - zoom, 0, 5);
    const size = image.naturalWidth / pieces;
    const corner = (across, down) => {
      const [x, y] = [(column + across / pieces) / 2 ** zoom, (row + down / pieces) / 2 ** zoom];
      const coordinates = [360 * x - 180, Globe.degrees(Math.atan(Math.sinh(Math.PI * (1 - 2 * y))))];
      return this.view.toPixels(this.globe.project(coordinates)).map((value) => value * sharpness);
    };
    for (let across = 0; across < pieces; across++) {
      for (let down = 0; down < pieces; down++) {
        const [[x, y], right, below] = [corner(across, down), corner(across + 1, down), corner(across, down + 1)];
        const sides = [right[0] - x, right[1] - y, below[0] - x, below[1] - y];
        const [width, height] = [Math.hypot(sides[0], sides[1]), Math.hypot(sides[2], sides[3])];
        // The far side of the globe is smeared around the rim.
        if (Math.max(width / height, height / width) > 3) continue;
        pen.setTransform(...sides, x, y);
        // A pixel too large, so that no seam shows.
        pen.drawImage(image, across * size, down * size, size, size, 0, 0, 1 + 1 / width, 1 + 1 / height);
      }
    }
  }
}
