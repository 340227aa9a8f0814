// The study's data, and the means that the page shows.

const study = JSON.parse(byId('data').textContent);
const ALL_FILES = -1;

function speedMeasure(title, field) {
  return {
    title, unit: '× real time', sign: 1, logarithmic: true,
    about: 'Seconds of audio for each second of processor time, with the start of the program ' +
      'included, which dominates on short files.',
    of: job => study.files[job.file].seconds / Math.max(job[field], 1e-3),
  };
}

// What a curve can show: the metrics, which have BD-rates, and then the speeds.
const measures = [
  ...study.metrics.map((metric, m) => ({...metric, of: job => job.scores[m]})),
  speedMeasure('Encoding speed', 'encodeCpu'),
  speedMeasure('Decoding speed', 'decodeCpu'),
];

const mean = values => values.reduce((sum, value) => sum + value, 0) / values.length;
const geometricMean = values => Math.exp(mean(values.map(Math.log)));

function jobIndex(file, codec, rate) {
  return (file * study.codecs.length + codec) * study.rates.length + rate;
}

// A codec's mean at one rate, over one file or all: {kbps, value, files}, or null.
function pointOf(file, codec, rate, measure) {
  const jobs = (file === ALL_FILES ? indices(study.files) : [file])
    .map(f => study.jobs[jobIndex(f, codec, rate)])
    .filter(job => job.scores && measure.of(job) !== null);
  if (!jobs.length) return null;
  return {
    kbps: geometricMean(jobs.map(job => job.kbps)),
    value: (measure.logarithmic ? geometricMean : mean)(jobs.map(measure.of)),
    files: jobs.length,
  };
}

function deltaOf(file, anchor, codec, metric) {
  const {deltas} = file === ALL_FILES ? study : study.files[file];
  const [percent, files, gain, gainFiles] =
    deltas[(anchor * study.codecs.length + codec) * study.metrics.length + metric];
  return {percent, files, gain, gainFiles};
}
