// A sound call of everything public. `$` marks an argument, and `$.self` a receiver, for an awkward one to replace.
// Each field of a marked options object is marked too.
// biome-ignore-all lint/performance/noDynamicNamespaceImportAccess: nothing here is bundled.
import * as T from "tetrode";
import * as io from "tetrode/io";
import { createPool, fileData } from "tetrode/parallel";
import * as plot from "tetrode/plot";
import { matrix, noise, vector } from "../support/draw.js";
import { peerArchive, picked, within } from "../support/files.js";

const N = 60;
const f = (...values) => Float64Array.from(values);
const [x, t] = [noise(N), vector(N, (i) => i / 10)];
const X = new T.NDArray(noise(2 * N, 2), [N, 2]);
const y = vector(N, (i) => (i * i) % 5);
const Y = matrix(N, 2, (i, n) => (i * i + n * i) % 5);
const sos = T.butter(2, 0.3);
const z = T.fft(x);
const peaks = T.findPeaks(x).peaks;

const epochs = new T.IntervalSet([0, 3], [2.5, 5.9], { metadata: { side: ["a", "b"] } });
const whole = new T.IntervalSet(0, 6);
const tsd = new T.Tsd(t, x);
const frame = new T.TsdFrame(t, X, { columns: ["a", "b"], metadata: { depth: [1, 2] } });
const tensor = new T.TsdTensor(t, new T.NDArray(noise(4 * N, 3), [N, 2, 2]));
const ts = new T.Ts(vector(20, (i) => 0.21 + 0.01371 * i * i));
const group = new T.TsGroup([ts.t, vector(15, (i) => 0.1137 + 0.3719 * i)], {
  timeSupport: whole,
  metadata: { depth: [1, 2] },
});
const curves = T.computeTuningCurves(group, tsd, { bins: 4 });
const labelled = new T.LabeledArray(X, ["row", "side"], { coords: { row: t, side: ["a", "b"] } });

const spline = () => new T.BSplineEval(4, { label: "s" }).setInputShape(1);
const sum = () =>
  spline()
    .add(new T.RaisedCosineLogConv(2, 4, { label: "h" }))
    .setInputShape(1, 1);
const features = sum().computeFeatures(x, y);
const glm = new T.GLM().fit(X, y);
const population = new T.PopulationGLM().fit(X, Y);
const steps = () => [
  ["basis", sum().toTransformer()],
  ["glm", new T.GLM({ regularizer: "Ridge" })],
];
const pipeline = new T.Pipeline(steps()).fit(X, y);
const ridge = () => new T.GLM({ regularizer: "Ridge" });
const search = new T.GridSearchCV(ridge(), { regularizerStrength: [1, 2] }, { cv: 2 }).fit(X, y);
const penalized = (regularizer, more) => ({ regularizer, regularizerStrength: 0.1, ...more });

const each = (names, call) => names.split(" ").map((name) => Object.assign(($) => call($, name), { label: name }));
const on = (receivers, ...calls) =>
  receivers.flatMap((receiver) =>
    calls.map((call) =>
      Object.assign(($) => call($, $.self(receiver)), { label: `${receiver.constructor.name}: ${call}` }),
    ),
  );
const collect = async (chunks) => {
  const all = [];
  for await (const chunk of chunks) all.push(chunk);
  return all;
};

const arrays = [
  ($) => T.arange($(0), $(5), $(1)),
  ($) => T.linspace($(0), $(1), $(5), $({ endpoint: true })),
  ($) => T.argsort($(x)),
  ($) => new T.NDArray($(x), $([N])),
  ($) => T.NDArray.from($(X)).toArray(),
  ($) => $.self(X).at($(1), $(0)),
  ($) => new T.LabeledArray($(X), $(["row", "side"]), $({ coords: { row: t }, attrs: {} })),
  ($) =>
    $.self(labelled)
      .sel($({ row: f(0.5, 1) }), $({ method: "nearest" }))
      .sel($({ side: "a" })),
  ($) => labelled.isel($({ row: f(0, 2), side: 0 })),
  ($) => labelled.idxmax($("row")),
  ...each("mean median zscore", ($, name) => labelled[name]($({ axis: "row" }))),
  ($) => T.corrcoef($(frame), $({ nanPolicy: "omit" })),
  ($) => T.circularMean($(X), $({ period: 7, low: -1, axis: 0 })),
  ($) => T.rayleighTest($(x), $({ period: 7, nanPolicy: "omit" })),
  ($) => T.permutationTest($(x), $(y), $({ paired: true, statistic: "median", permutations: 9, seed: 1 })),
  ($) => T.permutationTest($(f(1, 2, 4)), $(f(3, 5)), $({ alternative: "less", permutations: 10 })),
  ($) => T.bootstrap($(x), $({ statistic: "std", confidenceLevel: 0.5, resamples: 20, seed: 1 })),
  ($) => new T.StandardScaler($({ withMean: true })).fit($(X)).inverseTransform($(frame)),
  ($) => new T.PCA($(1), $({ whiten: true })).fit($(X)).transform($(frame)),
  ...each("add subtract multiply divide power mod maximum minimum", ($, name) => X[name]($(X))),
  ...each("greater greaterEqual less lessEqual equal notEqual logicalAnd logicalOr", ($, name) => X[name]($(0.5))),
  ...each("sum mean std min max argmin argmax", ($, name) => $.self(X)[name]($({ axis: 0 }))),
  ...each("nansum nanmean nanstd nanmin nanmax nanargmin nanargmax", ($, name) => $.self(X)[name]()),
  ...on(
    [X, frame],
    ($, a) => a.add($(f(1, 2))).abs(),
    ($, a) => a.map($(Math.abs)),
    ($, a) => a.std($({ axis: 1, ddof: 1 })),
    ($, a) => a.median($({ axis: 1, nanPolicy: "omit" })),
    ($, a) => a.quantile($(f(0.2, 0.5)), $({ axis: 1 })),
    ($, a) => a.zscore($({ axis: 0, ddof: 1 })),
    ($, a) => a.reshape([$(N), $(-1), 1]),
    ($, a) => a.transpose($([1, 0])),
    ($, a) => a.matmul($(f(1, 2))),
  ),
  ($) => T.concatenate($([$(X), $(X)]), $({ axis: 0 })),
  ($) => T.concatenate([$(tsd.slice(0, 9)), $(tsd.restrict(new T.IntervalSet(7, 8)))]),
  ($) => T.columnStack($([$(tsd), $(X)]), $({ columns: ["a", "b", "c"] })),
  ...each("uniform normal exponential", ($, name) => new T.Random($(1))[name]()),
  ...each("gamma poisson", ($, name) => new T.Random(1)[name]($(2))),
];

const signals = [
  ($) => T.findPeaks($(x), $({ height: -1, threshold: 0.1, plateauSize: 1, distance: 2, nanPolicy: "gap" })),
  ($) => T.findPeaks($(x), $({ prominence: 0.5, width: y, wlen: 9, relHeight: 0.4 })),
  ($) => T.peakProminences($(x), $(peaks), $({ wlen: 9 })),
  ($) => T.peakWidths($(x), $(peaks), $({ relHeight: 0.4, prominenceData: T.peakProminences(x, peaks) })),
  ($) =>
    T.findPeaksCwt(
      $(x),
      $(f(1, 2)),
      $({ gapThresh: 1, maxDistances: f(1, 1), minLength: 1, minSnr: 0.1, noisePerc: 10, windowSize: 5 }),
    ),
  ($) => {
    const stream = new T.PeakStream($({ prominence: 0.5, wlen: 9 }));
    return [stream.push($(x)), stream.finish(), stream];
  },
  ...each("argrelmax argrelmin", ($, name) => T[name]($(X), $({ axis: 0, order: 2, mode: "wrap" }))),
  ($) => T.argrelextrema($(x), $("lessEqual"), { order: $(2) }),
  ($) => T.envelope($(x), $({})),
  ($) => T.envelope($(x), $({ method: "rms", window: 5 })),
  ($) => T.envelope($(x), $({ method: "peak", distance: 3 })),
  ($) => T.envelope($(x), $({ method: "linear", cutoff: 0.3, fs: 2, order: 2 })),
  ($) => T.bandEnvelope($(x), $({ bpIn: [$(1), $(9)], nOut: 40, squared: true, residual: "all" })),
  ...each("fft rfft hilbert", ($, name) => T[name]($(X), $({ n: 37, axis: 0 }))),
  ...each("ifft irfft", ($, name) => T[name]($(z), $({ n: 40 }))),
  ...each("magnitude phase", ($, name) => T[name]($({ real: x, imag: y }))),
  ...each("fftfreq rfftfreq", ($, name) => T[name]($(8), $({ d: 0.1 }))),
  ($) => T.convolve($(X), $(f(1, 2, 3)), $({ axis: 0, mode: "same", method: "direct" })),
  ($) => T.convolve($(x), $(y), { method: "fft" }),
  ($) =>
    T.welch($(X), $({ fs: 10, nperseg: 16, noverlap: 4, nfft: 20, detrend: "linear", average: "median", axis: 0 })),
  ($) => T.welch($(x), $({ window: f(1, 2, 2, 1), scaling: "spectrum", returnOnesided: false })),
  ($) => T.butter($(2), $(f(1, 2)), $({ btype: "bandpass", fs: 10 })),
  ($) => T.firwin($(9), $(0.3), $({ fs: 2, passZero: true, scale: true, window: ["kaiser", $(5)] })),
  ($) => T.sosfilt($(sos), $(x), $({ zi: T.sosfiltZi($(sos)) })),
  ($) => T.sosfiltfilt($(sos), $(X), $({ axis: 0, padlen: 5, padtype: "even" })),
  ...["iir", "fir"].map((ftype) => ($) => T.decimate($(x), $(2), $({ ftype, n: 4, zeroPhase: true }))),
  ($) => new T.CubicSpline($(t), $(X), $({ bcType: "natural", extrapolate: true })).evaluate($(y), $({ nu: 1 })),
];

const series = [
  ($) => new T.IntervalSet($(f(0, 3)), $(f(2, 5)), $({ timeUnits: "ms", metadata: { side: ["a", "b"] } })),
  ($) => new T.IntervalSet($(matrix(3, 2, (i, j) => 2 * i + j))),
  ...each("union intersect setDiff equals", ($, name) => $.self(epochs)[name]($(whole))),
  ...each("dropLongIntervals dropShortIntervals mergeCloseIntervals split", ($, name) =>
    $.self(epochs)[name]($(1), $({ timeUnits: "s" })),
  ),
  ...on(
    [epochs],
    ($, e) => [e.asUnits($("ms")), e.timeSpan(), e.totLength($({})), [...e]],
    (_, e) => [e.starts, e.ends],
    ($, e) => e.at($(0)),
    ($, e) => e.getIntervalsCenter($({ alpha: 0.3 })),
    ($, e) => e.inInterval($(ts)),
  ),
  ($) => new T.Ts($(t), $({ timeUnits: "s", timeSupport: epochs })),
  ($) => new T.Tsd($(t), $(x), $({ timeSupport: epochs })),
  ($) => new T.TsdFrame($(t), $(X), $({ columns: ["a", "b"], metadata: { depth: f(1, 2) } })),
  ($) => new T.TsdTensor($(t), $(T.NDArray.from(tensor))),
  ($) => new T.TsGroup($({ 0: ts, 4: t }), $({ timeSupport: whole, metadata: { depth: [1, 2] }, timeUnits: "s" })),
  ...on(
    [epochs, tsd, group],
    ($, s) => s.select($(f(0, 1))),
    ($, s) => s.slice($(0), $(1)),
  ),
  ...on(
    [ts, frame, group],
    ($, s) => s.count($(0.5), $({ epochs, dtype: "uint8", timeUnits: "s" })),
    ($, s) => s.countBetween($(f(0, 1, 4)), $({ dtype: "uint8", timeUnits: "s" })),
    ($, s) => s.get($(1), $(2), $({ timeUnits: "s" })),
    ($, s) => s.get($(1)),
    ($, s) => s.restrict($(epochs)).copy(),
    ($, s) => s.timeDiff($({ align: "end", epochs })),
    ($, s) => s.trialCount($(epochs), $(0.5), $({ align: "end", paddingValue: 0 })),
    ($, s) => s.valueFrom($(tsd), $({ epochs, mode: "before" })),
  ),
  ...on(
    [ts, tsd],
    ($, s) => [s.asUnits($("ms")), s.times($({})), s.rate],
    ($, s) => [s.startTime($({})), s.endTime($({}))],
    ($, s) => s.findSupport($(0.3)),
    (_, s) => [s.findSupport(), s.samplingRate()],
    ($, s) => s.getSlice($(1), $(2)),
    ($, s) => s.inInterval($(epochs)),
    ($, s) => s.fillna($(1)),
  ),
  ...on(
    [tsd, tensor],
    ($, s) => s.binAverage($(0.5), $({ epochs })),
    ($, s) => s.convolve($(f(1, 2, 3)), $({ epochs, trim: "left" })),
    ($, s) => s.decimate($(2), $({ order: 2, filterType: "iir" })),
    ($, s) => s.derivative($({ epochs })),
    ($, s) => s.dropna($({ updateTimeSupport: true })),
    ($, s) => s.envelope($({ method: "rms", window: 3 })),
    ($, s) => s.interpolate($(ts), $({ epochs, left: 0, right: 1 })),
    ($, s) => s.smooth($(0.2), $({ windowSize: 1, norm: true })),
    ($, s) => s.smooth($(0.2), $({ sizeFactor: 5 })),
    ($, s) => s.smooth($(0.2), $({ sizeFactor: 5, edges: "renormalize", period: 7 })),
    ($, s) => s.binAverage(0.5, $({ period: 7 })),
    ($, s) => s.derivative($({ period: 7 })),
    ($, s) => s.interpolate(ts, $({ period: 7, left: -9 })),
    ($, s) => s.unwrap($({ period: 2 })),
    ($, s) => s.resample($(3.7), $({ epochs })),
    ($, s) => T.welch(s, $({ nperseg: 8, epochs })),
    ($, s) => T.computeSpectrogram(s, $(0.8), $({ overlap: 0.25, fs: 10, epochs, window: "hamming", timeUnits: "s" })),
    ($, s) => [s.toTrialTensor($(epochs), $({ paddingValue: 0 })), s.toArray()],
  ),
  ...on([tsd, frame], ($, s) => s.findPeaks($({ prominence: 0.5, returnProp: true, epochs }))),
  ($) => $.self(tsd).threshold($(0), $({ method: "below" })),
  ($) => $.self(new T.Tsd(t, y)).toTsgroup(),
  ($) => $.self(tensor).toFrame(),
  ($) => [$.self(frame).column($("a")), frame.columnAt($(1)), frame.at($(0), $(0))],
  ($) => [frame.selectColumns($(["b"])), frame.selectColumnsAt($(f(1))), frame.withColumns($(["p", "q"]))],
  ...on(
    [group],
    ($, g) => [g.keys(), g.values(), g.rates, g.unit($(0))],
    ($, g) => g.merge($(group), $({ resetIndex: true, resetTimeSupport: true, ignoreMetadata: true })),
    ($, g) => g.subsample($(0.5), $({ seed: 1 })),
    ($, g) => g.toTsd($(f(1, 2))),
    ($, g) => [g.getbyCategory($("rate")), g.getbyIntervals($("rate"), $(f(0, 3, 9)))],
    ($, g) => g.getbyThreshold($("rate"), $(3), $({ op: ">" })),
    ($, g) => [
      g.filter($((info) => info.rate > 3)),
      g.groupbyApply(
        $("rate"),
        $((part) => part.length),
      ),
    ],
  ),
  ($) => [epochs.groupby($("side")), epochs.groupby("side", $({ getGroup: "a" })), epochs.getInfo($("side"))],
  ($) =>
    group
      .copy()
      .setInfo($({ a: f(1, 2), b: ["p", "q"] }))
      .dropInfo($("a"))
      .restrictInfo($("b")),
];

const analyses = [
  ($) => T.computeTuningCurves($(group), $(tsd), $({ bins: 4, range: f(-2, 2), epochs, fs: 10, returnCounts: true })),
  ($) => T.computeTuningCurves($(frame), $(frame), $({ bins: [$(f(-1, 0, 1)), $(3)], featureNames: ["p", "q"] })),
  ($) => T.computeTuningCurves($(group), $(tsd), $({ bins: 4, smooth: 1, minOccupancy: 0.2, period: 4 })),
  ($) => T.shuffleTest(group, tsd, $({ bins: 3, shuffles: 3, smooth: 1, minOccupancy: 0.2, period: 4, seed: 1 })),
  ($) => T.findFields($(curves), $({ threshold: 0.5, minPeak: 1, minSize: 0.1, strongest: true, period: 0 })),
  ($) =>
    T.detectBursts(
      $(group),
      $({ epochs, smooth: 0.02, threshold: 1, edgeThreshold: 0.5, durationBand: f(0.01, 1), minUnits: 1 }),
    ),
  ($) =>
    T.replayTest($(curves), $(group), $(epochs), $({ binSize: 0.5, shuffles: 3, minUnits: 2, minBins: 2, seed: 1 })),
  ($) => T.computeResponsePerEpoch($(group), $({ a: epochs, b: whole })),
  ($) => T.computeMutualInformation($(curves), $({ rates: f(1, 2) })),
  ($) => T.shuffleTest($(group), $(tsd), $({ bins: 3, shuffles: 3, minShift: 1, seed: 1 })),
  ($) =>
    T.shuffleTest($(group), $(tsd), $({ bins: 3, shuffles: 3, minShift: 1, within: epochs, epochs: whole, seed: 1 })),
  ($) => T.decodeBayes($(curves), $(group), $(epochs), $(0.5), $({ uniformPrior: false, slidingWindowSize: 2 })),
  ($) => T.decodeTemplate($(curves), $(new T.TsdFrame(t, Y)), $(epochs), $(0.1), $({ metric: "minkowski", p: 3 })),
  ...each("computeAutocorrelogram computeCrosscorrelogram", ($, name) =>
    T[name]($(group), $(0.1), $(0.5), $({ epochs, norm: true })),
  ),
  ($) => T.computeCrosscorrelogram($(group), $(0.1), $(0.5), $({ epochs, jitter: 0.25 })),
  ($) => T.detectSynapses($(group), $({ epochs: whole })),
  ($) => T.computeEventcorrelogram($(group), $(ts), $(0.1), $(0.5)),
  ($) => T.computeIsiDistribution($(group), $({ bins: 4, logScale: true, epochs })),
  ...[group, ts, tsd, frame].map((data) => ($) => T.computePerievent($(data), $(ts), $(0.5), $({ epochs }))),
  ...each("computeEventTriggeredAverage computeSpikeTriggeredAverage", ($, name) =>
    T[name]($(tsd), $(group), $(0.1), $({ window: f(-0.3, 0.2), epochs })),
  ),
  ...[ts, f(1, 3)].map(
    (events) => ($) => T.countTrials($(group), $(events), $(f(-0.5, 1)), $(0.5), $({ step: 0.25, timeUnits: "s" })),
  ),
  ($) => T.buildTensor($(group), $(epochs), $({ binSize: 0.5, align: "end", paddingValue: 0 })),
  ...[group, frame].map((data) => ($) => T.warpTensor($(data), $(epochs), $(3))),
  ...each("applyLowpassFilter applyHighpassFilter", ($, name) => T[name]($(tsd), $(2), $({ fs: 10, order: 2 }))),
  ...each("applyBandpassFilter applyBandstopFilter", ($, name) =>
    T[name]($(frame), $(f(1, 2)), $({ mode: "sinc", transitionBandwidth: 0.2 })),
  ),
  ($) => T.getFilterFrequencyResponse($(2), $(10), $("lowpass"), $({ order: 2 })),
  ...each("applyHilbertTransform computeHilbertEnvelope", ($, name) => T[name]($(frame))),
  ($) => T.computeHilbertPhase($(frame)).map(Math.cos),
  ($) => T.computeFft($(tsd), $({ n: 40, norm: true, fullRange: true, fs: 10, epochs: whole })),
  ($) => T.computePowerSpectralDensity($(frame), $({ n: 40 })),
  ($) => T.computeMeanPowerSpectralDensity($(frame), $(1), $({ overlap: 0.5, epochs, fs: 10 })),
  ($) => T.generateMorletFilterbank($(f(1, 2)), $(10), $({ gaussianWidth: 1.5, windowLength: 1, precision: 8 })),
  ($) => T.fitClock($(ts.t), $(ts.t.map((time) => time + 3)), $({ offset: 3, tolerance: 0.01, timeUnits: "s" })),
  ...[2, t, tsd, group, epochs].map((timed) => ($) => (T.fitClock(ts, ts) satisfies T.ClockFit).apply($(timed))),
  ($) => T.computeWaveletTransform($(tsd), $(f(1, 2)), $({ fs: 10, norm: "l2", precision: 8 })),
  ($) =>
    T.detectOscillatoryEvents(
      $(tsd),
      $(whole),
      $({
        frequencyBand: f(1, 3),
        thresholdBand: f(0.1, 9),
        durationBand: f(0.1, 3),
        minInterval: 0.1,
        slidingWindowSize: 3,
        fs: 10,
      }),
    ),
  ($) => T.shiftTimestamps($(group), $({ minShift: 1, maxShift: 2, mode: "wrap", seed: 1 })),
  ($) => T.jitterTimestamps($(group), $(0.1), $({ keepTsupport: true, seed: 1 })),
  ...each("resampleTimestamps shuffleTsIntervals", ($, name) => T[name]($(group), $({ seed: 1 }))),
  ($) => T.simulateHeadDirection($({ neurons: 2, seconds: 2, seed: 1 })),
];

const bases = [
  ...each("BSplineEval MSplineEval CyclicBSplineEval", ($, name) =>
    new T[name]($(5), $({ order: 4, bounds: [$(-1), $(1)], fillValue: 0 })).computeFeatures($(X)),
  ),
  ...each("BSplineConv MSplineConv CyclicBSplineConv", ($, name) =>
    new T[name]($(4), $(9), $({ order: 3, shift: false })).computeFeatures($(tsd)),
  ),
  ...each("RaisedCosineLinearEval RaisedCosineLogEval", ($, name) =>
    new T[name]($(3), $({ width: 2, label: "a" })).evaluate($(x)),
  ),
  ($) => new T.RaisedCosineLinearConv($(3), $(9), $({ predictorCausality: "acausal" })).computeFeatures($(Y)),
  ($) => new T.RaisedCosineLogConv($(3), $(9), $({ timeScaling: 5, enforceDecayToZero: false })).kernel,
  ($) => new T.OrthExponentialEval($(2), $(f(1, 2)), $({})).computeFeatures($(x)),
  ($) => new T.OrthExponentialConv($(2), $(9), $(f(1, 2)), $({})).computeFeatures($(x)),
  ($) => new T.FourierEval($(3), $({ ndim: 2, bounds: [-3, 4], frequencyMask: "all" })).computeFeatures($(x), $(y)),
  ($) => new T.FourierEval($({ start: 1, stop: 3 })).maskedFrequencies,
  ($) => new T.HistoryConv($(3), $({})).computeFeatures($(frame)),
  ($) => new T.HistoryConv($(3)).kernel,
  ...each("IdentityEval Zero", ($, name) => new T[name]($({ label: "a" })).computeFeatures($(X))),
  ($) => new T.Category($(5), $({ outOfCategory: true })).computeFeatures($(y)),
  ($) => new T.CustomBasis($([(a) => a]), $({ nInputs: 1, ndimInput: 1, outputShape: [] })).computeFeatures($(x)),
  ...each("AdditiveBasis MultiplicativeBasis", ($, name) =>
    new T[name]($(spline()), $(new T.MSplineEval(4)), $({ label: "a" })).computeFeatures($(x), $(tsd)),
  ),
  ...each("add multiply", ($, name) =>
    spline()
      [name]($(new T.MSplineEval(4)), $({ label: "a" }))
      .evaluateOnGrid($(3), $(4)),
  ),
  ($) => new T.MSplineEval(4).power($(2)).nBasisFuncs,
  ($) => [sum().component($("h")), sum().setInputShape($(2), $(X)).nOutputFeatures],
  ($) => sum().splitByFeature($(features), $({ axis: 1 })),
  ($) =>
    sum()
      .toTransformer($({ learnBounds: true }))
      .fit($(X))
      .transform($(frame)),
  ($) => new T.TransformerBasis($(sum()), $({})).fitTransform($(X)),
  ($) => T.createConvolutionalPredictor($(matrix(3, 2, (i, j) => i + j)), $(X), $({ axis: 0, shift: true })),
  ($) => T.couplingFilters($(new T.RaisedCosineLogConv(2, 4).setInputShape(2)), $(matrix(4, 2, (i, j) => i + j))),
  ($) => T.applyIdentifiabilityConstraints($(features), $({ addIntercept: true })),
  ($) => T.applyIdentifiabilityConstraintsByBasisComponent($(sum()), $(features)),
];

const sparse = group.countSparse(0.1);
const design: T.Design = new T.RaisedCosineLogConv(2, 4).design(sparse);

const rows = { offset: t, sampleWeight: y };
const chain = {
  coef: matrix(2, 2, (i, j) => i - j),
  intercept: f(0, 1),
  initialProb: f(0.5, 0.5),
  transitionProb: matrix(2, 2, () => 0.5),
};
const hmm = new T.GLMHMM(2, { observationModel: "Poisson" }).withWeights(chain);
const classifier = new T.ClassifierGLM().fit(X, y);
const gam = new T.GAM(spline()).fit(x, y);

const models = [
  ($) => new T.GLM().fit(X, y, $(rows)).predict(X, $(rows)),
  ($) => glm.score(X, y, $({ ...rows, scoreType: "pseudo-r2-Cohen" })),
  ($) => T.crossValScore(ridge(), X, y, $({ cv: 2, ...rows })),
  ($) =>
    new T.ClassifierGLM($({ nClasses: 3 })).fit($(X), $(y), $(rows)).predictProba($(X), $({ returnType: "proba" })),
  ($) => new T.ClassifierPopulationGLM().fit($(X), $(matrix(N, 2, (i, n) => (i + n) % 2))).predict($(frame)),
  ($) => classifier.score($(X), $(y), $({ scoreType: "accuracy" })),
  ($) =>
    classifier
      .withWeights($({ coef: chain.coef, intercept: f(0, 1), classes: ["a", "b"] }))
      .simulate($(X), $({ seed: 1 })),
  ($) => T.confusionMatrix($(y), $(y), $({ labels: [0, 1, 4], normalize: "true", sampleWeight: t })),
  ($) => new T.StratifiedKFold($(2), $({ shuffle: true, seed: 1 })).split($(X), $(y)),
  ($) =>
    new T.GLMHMM($(1), $({ observationModel: "Poisson", seed: 1, dirichletInitialProba: 2 })).fit(
      $(X),
      $(y),
      $({ sessionStarts: f(0, 9) }),
    ).coef,
  ($) => hmm.withWeights($(chain)).simulate($(X), $({ seed: 1 })),
  ($) => new T.GLMHMM(1, { observationModel: "Poisson" }).fit(X, y).standardErrors($(X), $(y), $({ offset: t })),
  ...each("score predict smoothProba filterProba decodeState", ($, name) =>
    hmm[name]($(frame), $(y), $({ sessionStarts: whole, offset: t })),
  ),
  ($) => new T.GAM($(spline()), $({ tol: 1e-8 })).fit($(x), $(y), $(rows)).terms,
  ($) => new T.PopulationGAM(spline()).fit($(tsd), $(Y)).predict($(x)),
  ($) => gam.curve($("s"), $({ points: 5, level: 0.9, response: true, channel: 0 })),
  ($) => T.waldTest($(glm), $(X), $(y), $({ by: "term", basis: new T.HistoryConv(2).setInputShape(1) })),
  ($) => T.termTest($(glm), $(X), $(y), $({ by: "term", blocks: 6, seed: 1 })),
  ($) => {
    const fit = T.fitCoupling(
      $(group.countSparse(0.1)),
      $(new T.HistoryConv(2)),
      $({ strengths: [1, 2], cv: 2, testPairs: true }),
    );
    // The search's results hold its timings too.
    return { ...fit, cvResults: fit.cvResults?.meanTestScore };
  },
  ($) => T.timeRescalingTest($(t), $(y), $({ seed: 1 })),
  ...["shift", [y.toReversed()]].map(
    (shuffle) => ($) => T.trialTest($(Y), $(y), $({ shuffle, permutations: 3, seed: 1 })),
  ),
  ($) => T.permutationTestScore($(ridge()), $(X), $(y), $({ cv: 2, shuffle: "auto", permutations: 1, seed: 1 })),
  ($) =>
    T.permutationTestScore(new T.ClassifierGLM(), X, $(y), $({ cv: 2, groups: y, permutations: 2, seed: 1, ...rows })),
  ($) =>
    T.decodeOverTime(
      $(new T.NDArray(tensor.data, [N, 2, 2])),
      $(y),
      $({ cv: 2, groups: t.map(Math.floor), scoring: "accuracy", alpha: 1, shuffle: "auto", permutations: 3, seed: 1 }),
    ),
  ($) => T.falseDiscoveryControl($(f(0.1, 0.5))),
  ($) =>
    $.self(group)
      .countSparse($(0.5), $({ epochs, timeUnits: "s" }))
      .toFrame(),
  ($) => T.SparseCounts.from($(frame)).restrict($(epochs)).slice($(1), $(9)).toFrame(),
  ($) => sum().design($(x), $(tsd)).restrict($(epochs)).slice($(1), $(9)).compute(),
  ($) => new T.PopulationGLM(penalized("Ridge")).fit($(design), $(sparse), $({ onProgress() {} })).predict($(design)),
  ($) =>
    new T.GLM($({ maxIter: 99, tol: 1e-12, solver: "Newton", warmStart: true })).fit(
      $(X),
      $(y),
      $({ initParams: { coef: f(0, 0), intercept: 0 } }),
    ).coef,
  ($) =>
    new T.PopulationGLM($(penalized(new T.Ridge(), { featureMask: matrix(2, 2, (i, j) => i || j) }))).fit(
      $(frame),
      $(Y),
    ).coef,
  ($) => new T.GLM($(penalized(new T.ElasticNet(), { l1Ratio: 0.3 }))).fit($({ a: x, b: X }), y).coefByName,
  ($) => new T.GLM(penalized(new T.Lasso(), { regularizerStrength: $(f(0.1, 0.2)) })).fit($(X), $(y)).coef,
  ($) => new T.GLM(penalized(new T.GroupLasso($({ mask: matrix(1, 2, () => 1) })))).fit($(X), y).coef,
  ($) => T.GroupLasso.fromBasis($(sum()), $({ by: "term" })),
  ($) =>
    new T.GLM(
      $({
        observationModel: new T.NegativeBinomialObservations($({ scale: 0.5 })),
        regularizer: new T.UnRegularized(),
        inverseLink: "softplus",
      }),
    ).fit(X, $(y)).coef,
  ...each(
    "PoissonObservations GaussianObservations GammaObservations",
    ($, name) =>
      new T.GLM({ observationModel: new T[name]() })
        .fit(X, $(y.map((count) => count + 1)))
        .simulate($(X), $({ seed: 1 })).rates,
  ),
  ($) => new T.GLM({ observationModel: new T.BernoulliObservations() }).fit($(X), $(y.map((count) => count % 2))).coef,
  ($) => new T.GLM().update($(X), $(y)).update(X, y).coef,
  ($) => new T.GLM().withWeights($({ coef: f(1, 2), intercept: 0, scale: 1 })).predict($(X)),
  ($) => population.score($(X), $(Y), $({ scoreType: "pseudo-r2-Cohen", perNeuron: true })),
  ($) => glm.standardErrors($(X), $(y)),
  async ($) => (await new T.GLM().fitChunks($(T.rowChunks($(X), $(y), $({ size: 25 }))), $({ onProgress() {} }))).coef,
  ($) => collect(T.designChunks($(new T.RaisedCosineLogConv(2, 4)), $([$(x)]), $(y), $({ size: 25 }))()),
  ($) => T.createFeatureMask($(sum()), $([["s"], ["h"]])),
  ($) => T.createFeatureMask($(sum()), $(["s"]), $({ own: "h" })),
  ($) => {
    const model = new T.GLM().withWeights({ coef: new Float64Array(sum().nOutputFeatures).fill(-0.1), intercept: 0 });
    return T.simulateNetwork($(model), $(sum()), $({ inputs: $({ s: x }), bins: N, offset: 0, seed: 1 }));
  },
  ($) =>
    T.simulateRecurrent(
      $(new T.NDArray(f(-0.1), [1, 1, 1])),
      $(matrix(1, 2, () => 0.1)),
      $(f(0)),
      $(X.reshape([N, 1, 2])),
      $(matrix(3, 1, () => 1)),
      $(matrix(3, 1, () => 0)),
      $({ seed: 1 }),
    ),
  ($) =>
    T.clone($(glm))
      .clone()
      .setParams($({ tol: 1e-6 }))
      .getParams($({ deep: true })),
  ($) => new T.Pipeline($(steps())).fit($(X), $(y)).predict(X),
  ...[pipeline, search].map((fitted) => ($) => [fitted.predict($(X)), fitted.score($(X), $(y), $({}))]),
  ($) => [pipeline.transform($(X)), pipeline.simulate($(X), $({ seed: 1 })).rates],
  ($) => new T.KFold($(3), $({ shuffle: true, seed: 1 })).split($(X), $(y)),
  ...[y, whole.split(3)].map((groups) => ($) => new T.GroupKFold($(2)).split($(frame), y, $({ groups }))),
  ($) => new T.TimeSeriesSplit($({ nSplits: 2, gap: 1, maxTrainSize: 9, testSize: 9 })).split($(X)),
  ($) => T.crossValScore($(ridge()), $(X), $(y), $({ cv: 2, scoring: "log-likelihood" })),
  ($) => T.crossValPredict($(ridge()), $(X), $(y), $({ cv: 2, method: "predict", ...rows })),
  ($) => T.termImportance($(ridge()), $(X), $(y), $({ cv: 2, scoring: "bits-per-spike", by: "term" })),
  ($) => T.crossValScore(ridge(), X, y, { cv: [$({ train: T.arange(30), test: T.arange(30, 60) })] }),
  ($) =>
    new T.GridSearchCV($(ridge()), $({ regularizerStrength: f(1, 2) }), $({ cv: 2, refit: true })).fit($(X), $(y))
      .bestScore,
];

const bytesOf = async (blob) => new Uint8Array(await blob.arrayBuffer());
const npy = io.toBlob(X, "npy");
const lazy = await io.loadNpySeries(npy, { fs: 10 });

const stream = picked(await peerArchive("spikeglx.zip")).filter(({ name }) => name.includes("nidq"));
const openEphys = picked(within(await peerArchive("open-ephys.zip"), "0.6.7"));
const [neuralynx, suite2p] = [picked(await peerArchive("neuralynx.zip")), picked(await peerArchive("suite2p.zip"))];
const [edf, mat] = [(await peerArchive("edf.zip"))["plus.edf"], await peerArchive("matlab.zip")];
const containers = await peerArchive("awkward-containers.zip");
const parquet = (await peerArchive("parquet.zip"))["spikes.parquet"];

const files = [
  ...["npz", "csv"].flatMap((format) =>
    [frame, group, epochs].map((value) => ($) => io.toBlob($(value), $(format)).size),
  ),
  ...["npz", "mat", "csv"].map((format) => ($) => io.toBlob($({ a: $([1, $(2)]), b: $("c") }), $(format)).size),
  ($) => io.loadNpy($(io.toBlob($(X), "npy"))),
  ($) => io.loadFile($(io.toBlob($(tensor), "npz")), $(T.TsdTensor)),
  ($) => io.loadCsv($(io.toBlob(frame, "csv")), $({ kind: "signal", timeColumn: 0, columns: ["a"], delimiter: "," })),
  ($) => io.loadCsv(new Blob(["a\n1\n2"]), $({ fs: 10, startTime: 1 })),
  ($) => io.loadModel($(io.modelToBlob($(sum()))), $(T.AdditiveBasis)),
  async ($) =>
    (
      await io.loadBinaryFile(
        $(npy),
        $({ nChannels: 2, channels: [$(1)], fs: 10, dtype: "int16", byteOffset: 128, startTime: 1 }),
      )
    ).load(),
  async ($) => (await io.loadNpySeries($(npy), $({ t, columns: ["a", "b"] }))).get($(1), $(2), $({})),
  ($) => io.loadNpz($(io.toBlob(tsd, "npz"))).then(Object.keys),
  async ($) =>
    (await io.loadSpikeGlx($(stream), $({ clock: "run" }))).get($("nidq"), $(T.TsdFrame), $({ applyConversion: true })),
  async ($) =>
    String(await (await io.loadOpenEphys($(openEphys), $({ clock: "device" }))).lazy($("recording1/Rhythm"))),
  async ($) =>
    (await io.loadNeuralynx($(neuralynx), $({ gapTolerance: 0.001 }))).table($("Events"), $({ columns: ["ttl"] })),
  async ($) => (await io.loadEdf($(edf), $({ digital: true }))).info($("Fp1")),
  async ($) => (await io.loadSuite2p($(suite2p), $({ fs: 10, startTime: 1 }))).keys(),
  async ($) =>
    (await io.loadMat($(mat["v7-values.mat"]), $({ variables: ["sparse"], squeeze: true }))).sparse?.toDense(),
  ($) => io.loadCellExplorer($(mat["v7-rat.spikes.cellinfo.mat"])),
  ($) => io.loadHdf5($(containers["plain.h5"]), $({ paths: ["ephys"], attributes: true })),
  async ($) => (await io.loadHdf5($(containers["plain.h5"]), $({ path: "ephys/lfp", timePath: "ephys/t" }))).load?.(),
  ($) => io.loadParquet($(parquet), $({ kind: "spikes", unitColumn: "unit" })),
  ($) =>
    io.loadPose($(new Blob(["bodyparts,a,a\ncoords,x,likelihood\n0,1,1\n1,2,0"])), $({ fs: 10, minLikelihood: 0.5 })),
  async ($) =>
    (
      await io.nwbToBlob(
        $({ group, frame }),
        $({ identifier: "a", sessionDescription: "b", sessionStartTime: new Date(0) }),
      )
    ).type,
  ($) => lazy.slice($(1), $(9)),
  ($) => lazy.restrict($(epochs)),
  ($) => collect(lazy.chunks($({ size: 25, overlap: 2, epochs }))),
  ($) => lazy.findPeaks($({ prominence: 0.5, wlen: 9, epochs })),
  ($) => T.applyLowpassFilter(lazy, $(2), $({ order: 2 })).slice(0, 9),
  ($) => T.computeTuningCurves(lazy, $(tsd), $({ bins: 3, epochs })),
  async ($) => String(fileData($(await bytesOf(npy)), $({ key: "a" }))),
  ($) => createPool($({ workers: 1, threads: 1, maxQueue: 1 })).close($({ force: true })),
  ($) => T.configure($({ onWarning() {} })) ?? T.backend().threads > 0,
];

export const CALLS = { arrays, signals, series, analyses, bases, models, files };

const size = { width: 300, height: 200, title: "a" };
const decoding = T.decodeBayes(curves, group, epochs, 0.5);
const trace = plot.plotTrace(tsd);
const drawn = (call) => Object.assign(($) => plot.toSvg(call($)).length > 0, { label: String(call) });

/** These are slow, and have no kernels of their own. */
export const FIGURES = [
  ($) =>
    plot.plotTrace(
      $(tsd),
      $({ ...size, epochs, range: [$(0), $(3)], peaks: tsd.findPeaks(), envelope: tsd.envelope() }),
    ),
  ($) => plot.plotLines($(t), $({ a: x })),
  ($) => plot.plotLines(t, x, { bands: { b: $([x, y]) }, xRange: $([0, 2]), fontSize: $(9) }),
  ($) => plot.plotScatter($(x), y, { groups: $(y), identity: true }),
  ($) => plot.plotHistogram($(x), { bins: $(4) }),
  ($) => plot.plotHeatmap($(X), { normalize: "max", sortBy: "peak", diverging: $(0) }),
  ($) => plot.plotMarks($({ marks: [] })),
  ($) => plot.panels([plot.plotMarks({})], { columns: $(2), width: $("90mm") }),
  ($) => plot.plotRaster($(group), $({ colorBy: "depth", order: [1, 0] })),
  ($) => plot.plotPerievent($(T.computePerievent(ts, ts, 0.5)), $({ binSize: 0.1, smooth: 0.1 })),
  ($) => plot.plotTuningCurves($(curves), $({ polar: true })),
  ($) => plot.plotCorrelogram($(T.computeAutocorrelogram(group, 0.1, 0.5)), $(size)),
  ($) => plot.plotDecoding($(decoding), $({ truth: tsd })),
  ($) => plot.plotBasis($(spline())),
  ($) => plot.plotConnectivity($(X), $({ width: 300 })),
  ($) => plot.plotCoupling($(new T.NDArray(x.slice(0, 20), [2, 2, 5])), $({ binSize: 0.1, labels: ["a", "b"] })),
  ($) => plot.plotTimeRescaling($(T.timeRescalingTest(t, y, { seed: 1 })), $(size)),
  ($) => plot.plotScores($(search), $({ by: "regularizerStrength" })),
]
  .map(drawn)
  .concat(async ($) => (await plot.figureToBlob($(trace), $("svg"), $({ dpi: 10, fonts: [] }))).type)
  .concat(($) => plot.toHtml($("a"), $([$("b"), $({ heading: "c" }), $({ table: [[1]] })])).length > 0);
