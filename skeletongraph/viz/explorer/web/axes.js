// The grid and the axes' names, where the layout's coordinates mean something.
import { directionOf, range } from "./text.js";

const TOOLS_WIDTH = 56; // pixels on the left, where the buttons are

// Round values, 5, 2 or 1 times a power of ten apart, that cut the range into four or more parts.
function ticksBetween(low, high) {
  const span = high - low;
  const power = 10 ** Math.floor(Math.log10(span / 4));
  const factor = [5, 2].find((candidate) => span / (power * candidate) >= 4) ?? 1;
  const spacing = power * factor;
  const first = Math.ceil(low / spacing);
  return range(Math.floor(span / spacing) + 1).map((i) => (first + i) * spacing);
}

export function drawAxes(pen, camera, axes, theme) {
  const { width, height } = camera;
  const bottomLeft = camera.fromScreen(0, height);
  const topRight = camera.fromScreen(width, 0);
  pen.font = "11px system-ui, sans-serif";
  pen.textAlign = "left";
  pen.fillStyle = theme.faint;
  pen.strokeStyle = theme.grid;
  pen.lineWidth = 1;
  axes.forEach(({ name, origin, scale }, axis) => {
    if (!name) return;
    const isHorizontal = axis === 0;
    pen.direction = "ltr";
    const low = origin + scale * bottomLeft[axis];
    const high = origin + scale * topRight[axis];
    for (const tick of ticksBetween(low, high)) {
      const place = (tick - origin) / scale;
      const label = Number(tick.toPrecision(12)); // without the error of rounding
      if (isHorizontal) {
        pen.strokeRect(camera.toX(place), 0, 0, height);
        pen.fillText(label, camera.toX(place) + 3, height - 24);
      } else {
        pen.strokeRect(0, camera.toY(place), width, 0);
        pen.fillText(label, TOOLS_WIDTH, camera.toY(place) - 3);
      }
    }
    pen.direction = directionOf(name);
    pen.fillText(name, TOOLS_WIDTH + 40, isHorizontal ? height - 7 : 16);
  });
}
