// Plays one clip in a loop, and changes to another at the same position without a gap.

const CROSSFADE_S = 0.01; // just long enough not to click

// Decodes the data of an <audio> element at the file's own rate, or the nearest that browsers take.
function decodeClip(element, rateHz) {
  const text = atob(element.getAttribute('src').split(',')[1]);
  const bytes = new Uint8Array(text.length).map((_, i) => text.charCodeAt(i));
  const context = new OfflineAudioContext(1, 1, Math.min(Math.max(rateHz, 8000), 96000));
  return context.decodeAudioData(bytes.buffer);
}

class Player {
  context = null; // made on the first click, since browsers allow none before
  buffer = null;
  voice = null;
  loop = [0, 1]; // like positions, as shares of the clip
  cuedAt = 0; // the position at cueTime
  cueTime = 0;

  get playing() {
    return this.voice !== null;
  }

  get position() {
    if (!this.playing) return this.cuedAt;
    const [start, end] = this.loop;
    const played = (this.context.currentTime - this.cueTime) / this.buffer.duration;
    return start + (this.cuedAt - start + played) % (end - start);
  }

  play() {
    if (!this.buffer) return;
    this.stop();
    this.context ??= new AudioContext();
    const {context, buffer} = this;
    const [loopStart, loopEnd] = this.loop.map(share => share * buffer.duration);
    const source = new AudioBufferSourceNode(context, {buffer, loop: true, loopStart, loopEnd});
    const fader = new GainNode(context, {gain: 0});
    source.connect(fader).connect(context.destination);
    this.cueTime = context.currentTime;
    fader.gain.setTargetAtTime(1, this.cueTime, CROSSFADE_S / 3);
    source.start(this.cueTime, this.cuedAt * buffer.duration);
    this.voice = {source, fader};
  }

  stop() {
    if (!this.playing) return;
    this.cuedAt = this.position;
    const now = this.context.currentTime;
    this.voice.fader.gain.setTargetAtTime(0, now, CROSSFADE_S / 3);
    this.voice.source.stop(now + 4 * CROSSFADE_S);
    this.voice = null;
  }

  // Changes any of buffer, loop and cuedAt, and plays on if it was playing.
  change(fields) {
    const wasPlaying = this.playing;
    this.stop();
    Object.assign(this, fields);
    if (wasPlaying) this.play();
  }
}
