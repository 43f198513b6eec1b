// Draws the rows, as discs while they are few, and otherwise straight into pixels.
import { clamp } from "./text.js";

const MAX_DISCS = 6000; // more take over 30 ms without a graphics card
export const DIMMED = 0.2; // the opacity of what is neither selected nor found

export function drawDisc(pen, x, y, radius, hasRim) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.fill();
  if (hasRim) pen.stroke();
}

// Turns "#rrggbb" into the four bytes of an opaque pixel, read as one number.
function packColour(hex) {
  const red = parseInt(hex.slice(1, 3), 16);
  const green = parseInt(hex.slice(3, 5), 16);
  const blue = parseInt(hex.slice(5, 7), 16);
  return new Uint32Array(Uint8Array.of(red, green, blue, 255).buffer)[0];
}

export class Dots {
  #pen;
  #camera;
  #places;
  #layer = document.createElement("canvas");
  #colours = [];
  #pixelColours = null;

  constructor(pen, camera, places) {
    this.#pen = pen;
    this.#camera = camera;
    this.#places = places;
  }

  setColours(colours) {
    const packed = new Map([...new Set(colours)].map((hex) => [hex, packColour(hex)]));
    this.#colours = colours;
    this.#pixelColours = Uint32Array.from(colours, (hex) => packed.get(hex));
  }

  // Rows that were found by a search are drawn larger, and with a rim.
  draw(isBright, areFound) {
    const camera = this.#camera;
    const places = this.#places;
    const bright = [];
    const dim = [];
    for (let row = 0; row < isBright.length; row++) {
      if (!camera.isInView(camera.toX(places[2 * row]), camera.toY(places[2 * row + 1]))) continue;
      if (isBright[row]) bright.push(row);
      else dim.push(row);
    }
    const nInView = bright.length + dim.length;
    const side = Math.min(camera.width, camera.height);
    const radius = clamp((0.22 * side) / Math.sqrt(nInView), 0.7, 3.5);
    this.#drawSome(dim, radius, DIMMED, false);
    if (areFound && bright.length < MAX_DISCS) this.#drawSome(bright, Math.max(radius, 3), 1, true);
    else this.#drawSome(bright, radius, 0.7, false);
  }

  #drawSome(rows, radius, opacity, hasRim) {
    const pen = this.#pen;
    pen.globalAlpha = opacity;
    if (rows.length >= MAX_DISCS) {
      this.#drawPixels(rows, Math.round(2 * radius));
      return;
    }
    pen.strokeStyle = "#222";
    pen.lineWidth = 0.6;
    for (const row of rows) {
      pen.fillStyle = this.#colours[row];
      drawDisc(pen, ...this.#camera.onScreen(this.#places, row), radius, hasRim);
    }
  }

  #drawPixels(rows, side) {
    const camera = this.#camera;
    const width = camera.width + side + 1;
    const image = new ImageData(width, camera.height + side + 1);
    const pixels = new Uint32Array(image.data.buffer);
    for (const row of rows) {
      const x = Math.trunc(camera.toX(this.#places[2 * row]));
      const y = Math.trunc(camera.toY(this.#places[2 * row + 1]));
      for (let down = 0; down < side; down++) {
        const start = (y + down) * width + x;
        pixels.fill(this.#pixelColours[row], start, start + side);
      }
    }
    this.#layer.width = image.width;
    this.#layer.height = image.height;
    this.#layer.getContext("2d").putImageData(image, 0, 0);
    const halfSide = Math.floor(side / 2);
    this.#pen.drawImage(this.#layer, -halfSide, -halfSide);
  }
}
