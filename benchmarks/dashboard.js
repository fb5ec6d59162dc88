// Runs in the page: plays for a while, pauses, and reports what reached the screen.
async (seconds, inspected) => {
  const press = (name) => [...document.querySelectorAll("button")].find((b) => b.textContent.trim() === name).click();
  const year = () => document.querySelector("#year").textContent;
  const [map, chart] = ["#map", "#chart"].map((id) => document.querySelector(id));
  const pixel = document.createElement("canvas").getContext("2d", { willReadFrequently: true });
  const isBlank = (canvas) => {
    pixel.clearRect(0, 0, 1, 1);
    pixel.drawImage(canvas, canvas.width / 2, canvas.height / 2, 1, 1, 0, 0, 1, 1);
    return pixel.getImageData(0, 0, 1, 1).data[3] === 0;
  };

  // A frame counts only if the map was painted for a year that it had not shown.
  const paintings = [];
  const pen = map.getContext("2d");
  pen.drawImage = (...image) => {
    CanvasRenderingContext2D.prototype.drawImage.apply(pen, image);
    if (paintings.at(-1)?.year !== year()) paintings.push({ year: year(), time: performance.now() });
  };

  let blank = 0;
  const watch = async (until) => {
    while (performance.now() < until) {
      await new Promise(requestAnimationFrame);
      if (inspected) blank += isBlank(map) || isBlank(chart);
    }
  };
  press("Play");
  await watch(performance.now() + 1000 * seconds);
  const paused = performance.now();
  press("Pause");
  await watch(paused + 700);
  delete pen.drawImage;
  return {
    frames: paintings.filter(({ time }) => time <= paused).length,
    blank,
    pause: Math.max(0, paintings.at(-1).time - paused) / 1000,
  };
}
