// The spectrogram of a clip. All clips of a file share one gain, so their pictures compare.

const SPECTRUM_SIZE = 1024;
const SPECTRUM_TOP_DB = -12, SPECTRUM_RANGE_DB = 90;
const HEAT = [[0, 0, 0], [50, 20, 110], [170, 50, 110], [245, 130, 40], [255, 235, 150], [255, 255, 255]];

const turns = Array.from({length: SPECTRUM_SIZE}, (_, i) => 2 * Math.PI * i / SPECTRUM_SIZE);
const cosines = turns.map(Math.cos), sines = turns.map(Math.sin);
const bitReversed = indices(turns).map(i =>
  parseInt([...(SPECTRUM_SIZE + i).toString(2).slice(1)].reverse().join(''), 2));

// Adds the Hann-windowed power around `centre`; a full-scale sine gives 1.
function addPower(samples, centre, power) {
  const re = new Float32Array(SPECTRUM_SIZE), im = new Float32Array(SPECTRUM_SIZE);
  for (let i = 0; i < SPECTRUM_SIZE; i++)
    re[bitReversed[i]] = (samples[centre - SPECTRUM_SIZE / 2 + i] ?? 0) * (1 - cosines[i]);
  for (let half = 1; half < SPECTRUM_SIZE; half *= 2) {
    for (let k = 0; k < half; k++) {
      const turn = k * SPECTRUM_SIZE / (2 * half), c = cosines[turn], s = -sines[turn];
      for (let a = k, b = k + half; a < SPECTRUM_SIZE; a += 2 * half, b += 2 * half) {
        const x = c * re[b] - s * im[b], y = c * im[b] + s * re[b];
        re[b] = re[a] - x;
        im[b] = im[a] - y;
        re[a] += x;
        im[a] += y;
      }
    }
  }
  for (let k = 0; k < power.length; k++)
    power[k] += (re[k] ** 2 + im[k] ** 2) * (2 / SPECTRUM_SIZE) ** 2;
}

function paintHeat(pixels, offset, power) {
  const level = 1 + (10 * Math.log10(power) - SPECTRUM_TOP_DB) / SPECTRUM_RANGE_DB;
  const place = Math.min(Math.max(level, 0), 0.999) * (HEAT.length - 1), stop = Math.floor(place);
  for (let c = 0; c < 3; c++)
    pixels[offset + c] = HEAT[stop][c] + (place - stop) * (HEAT[stop + 1][c] - HEAT[stop][c]);
  pixels[offset + 3] = 255;
}

// Height is the square root of frequency, which gives the bass room and keeps the treble in view.
function spectrogramOf(buffer, width, height) {
  const binAt = y => Math.floor((y / height) ** 2 * SPECTRUM_SIZE / 2);
  const image = new ImageData(width, height), channels = buffer.numberOfChannels;
  for (let x = 0; x < width; x++) {
    const power = new Float32Array(SPECTRUM_SIZE / 2);
    for (let c = 0; c < channels; c++)
      addPower(buffer.getChannelData(c), Math.floor((x + 0.5) * buffer.length / width), power);
    for (let y = 0; y < height; y++) {
      const strongest = Math.max(...power.subarray(binAt(y), Math.max(binAt(y + 1), binAt(y) + 1)));
      paintHeat(image.data, 4 * ((height - 1 - y) * width + x), strongest / channels);
    }
  }
  return image;
}

// With no buffer, it shows the caption alone.
function drawSpectrogram(canvas, buffer, startSeconds, caption) {
  const width = canvas.width = canvas.clientWidth, height = canvas.height = canvas.clientHeight;
  const pen = canvas.getContext('2d');
  const write = (text, x, y, textAlign) => {
    Object.assign(pen, {textAlign, font: '12px system-ui', fillStyle: '#fff', lineWidth: 3});
    pen.strokeText(text, x, y);
    pen.fillText(text, x, y);
  };
  if (buffer && width) {
    pen.putImageData(spectrogramOf(buffer, width, height), 0, 0);
    const topKhz = buffer.sampleRate / 2000;
    for (const khz of logarithmicTicks(0.02 * topKhz, 0.95 * topKhz))
      write(`${+khz.toFixed(2)} kHz`, 4, height * (1 - Math.sqrt(khz / topKhz)) + 4, 'left');
    const at = share => startSeconds + share * buffer.duration;
    for (const seconds of linearTicks(at(0.04), at(0.96)))
      write(`${+seconds.toPrecision(6)} s`, width * (seconds - startSeconds) / buffer.duration,
        height - 5, 'center');
  }
  write(caption, width - 8, 18, 'right');
}
