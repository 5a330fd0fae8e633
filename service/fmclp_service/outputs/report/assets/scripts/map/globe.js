/** The azimuthal equidistant projection of projection.py. Coordinates are [lon, lat] in degrees. */
class Globe {
  constructor([lon, lat], radius) {
    [this.lon, this.lat, this.radius] = [Globe.radians(lon), Globe.radians(lat), radius];
  }

  static radians = (degrees) => (degrees * Math.PI) / 180;
  static degrees = (radians) => (radians * 180) / Math.PI;

  project(coordinates) {
    const { sin, cos, atan2, hypot } = Math;
    const [lon, lat] = [Globe.radians(coordinates[0]) - this.lon, Globe.radians(coordinates[1])];
    const east = cos(lat) * sin(lon);
    const north = cos(this.lat) * sin(lat) - sin(this.lat) * cos(lat) * cos(lon);
    const up = sin(this.lat) * sin(lat) + cos(this.lat) * cos(lat) * cos(lon);
    const [distance, bearing] = [this.radius * atan2(hypot(east, north), up), atan2(east, north)];
    return [distance * sin(bearing), distance * cos(bearing)];
  }

  /** Null for a place beyond the rim of the globe. */
  unproject([x, y]) {
    const { sin, cos, asin, atan2, hypot, PI } = Math;
    const [away, bearing] = [hypot(x, y) / this.radius, atan2(x, y)];
    if (away > PI) return null;
    const [east, north, up] = [sin(away) * sin(bearing), sin(away) * cos(bearing), cos(away)];
    const lon = this.lon + atan2(east, cos(this.lat) * up - sin(this.lat) * north);
    return [lon, asin(clamp(sin(this.lat) * up + cos(this.lat) * north, -1, 1))].map(Globe.degrees);
  }

  /** The places at a distance from a place. */
  ring([x, y], distance, corners) {
    const { sin, cos, atan2, hypot, PI } = Math;
    const [away, angle, bearing] = [hypot(x, y) / this.radius, distance / this.radius, atan2(x, y)];
    return Array.from({ length: corners }, (_, corner) => {
      const turn = (2 * PI * corner) / corners;
      const outward = sin(away) * cos(angle) + cos(away) * sin(angle) * cos(turn);
      const sideways = sin(angle) * sin(turn);
      const up = cos(away) * cos(angle) - sin(away) * sin(angle) * cos(turn);
      const length = this.radius * atan2(hypot(outward, sideways), up);
      const direction = bearing + atan2(sideways, outward);
      return [length * sin(direction), length * cos(direction)];
    });
  }
}
