// What the map and the charts share.

export const FONT = "Roboto, system-ui, sans-serif";

// Match a canvas to its size on the screen. It is resized only when it must be, since that blanks it.
export function fit(canvas, width = canvas.clientWidth, height = canvas.clientHeight) {
  const ratio = Math.min(window.devicePixelRatio || 1, 2);
  const pixels = [Math.round(width * ratio), Math.round(height * ratio)];
  if (canvas.width !== pixels[0] || canvas.height !== pixels[1]) [canvas.width, canvas.height] = pixels;
  const pen = canvas.getContext("2d");
  pen.setTransform(ratio, 0, 0, ratio, 0, 0);
  return { pen, width, height };
}

// A number in [0, 1) that looks random and is always the same for a whole number.
export function scatter(whole) {
  let bits = Math.imul(whole ^ (whole >>> 16), 0x45d9f3b) + 0x9e3779b9;
  bits = Math.imul(bits ^ (bits >>> 16), 0x45d9f3b);
  return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
}
