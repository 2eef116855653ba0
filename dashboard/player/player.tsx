import type { JSX } from "preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import { askedFor, valuesAt } from "../../src/report/answer.js";
import { formatValue } from "../../src/report/format.js";
import { colorsFor } from "../../src/report/plots/colors.js";
import { profilePanel } from "../../src/report/plots/profile.js";
import { rangeOf, type Section, titleOf } from "../../src/report/section.js";
import { bodyOf, isRadial, spaceTime } from "../../src/report/surface.js";
import { unknownsOf } from "../../src/report/unknowns.js";
import type { Answer, Result } from "../../src/study/result.js";
import type { Job } from "../api.js";
import { useLoad } from "../hooks.js";
import { runAgain } from "../job/advice.js";
import { Action, Choice } from "../ui/buttons.js";
import { Chart } from "../ui/chart.js";
import { Pending } from "../ui/states.js";
import { loadFilm } from "./film.js";
import { HeatMap } from "./heat-map.js";

/** A film lasts about this long, with each frame shown for a time within these bounds. */
const PLAY_MS = { whole: 6000, shortest: 40, longest: 500 };
/** Fewer frames than this are no film, and the page offers to make one. */
const FEW_FRAMES = 6;
const FILM = { output: { times: { count: 60, every: null } } };
const MOST_READINGS = 6;

interface Clock {
  index: number;
  playing: boolean;
  seek: (index: number) => void;
  toggle: () => void;
}

/** It rests on the last frame, which is the answer's. Played from there, it starts again. */
function useClock(frames: number): Clock {
  const [{ at, playing }, setState] = useState({ at: Number.POSITIVE_INFINITY, playing: false });
  const last = frames - 1;
  const index = Math.min(at, last);
  useEffect(() => {
    if (!playing || frames === 0) return;
    const wait = Math.min(PLAY_MS.longest, Math.max(PLAY_MS.shortest, PLAY_MS.whole / frames));
    const timer = setTimeout(() => setState({ at: index + 1, playing: index + 1 < last }), wait);
    return () => clearTimeout(timer);
  }, [playing, index, frames]);
  return {
    index,
    playing,
    seek: (to) => setState({ at: to, playing: false }),
    toggle: () => setState({ at: !playing && index === last ? 0 : index, playing: !playing }),
  };
}

interface ViewProps {
  frames: Section[];
  index: number;
  radial: boolean;
  rescale: boolean;
}

function Views({ frames, index, radial, rescale }: ViewProps): JSX.Element {
  const frame = frames[index];
  const isLine = frame.axes.length === 1;
  const whole = useMemo(() => {
    const range = rangeOf(frames.flatMap(({ values }) => rangeOf(values)));
    return {
      range,
      colors: colorsFor(range),
      history: isLine && frames.length >= FEW_FRAMES && spaceTime(frames),
    };
  }, [frames]);
  const range = rescale ? rangeOf(frame.values) : whole.range;
  const title = titleOf(frame);
  return (
    <div class="views">
      {(radial || !isLine) && (
        <HeatMap
          title={title}
          surface={bodyOf(frame, radial)}
          colors={rescale ? colorsFor(range) : whole.colors}
        />
      )}
      {isLine && <Chart figure={{ title, panels: [profilePanel(title, [frame], range)] }} />}
      {whole.history && (
        <HeatMap
          title={`${frame.unknown} in space and time`}
          surface={whole.history}
          colors={whole.colors}
          cursor={frame.t}
        />
      )}
    </div>
  );
}

function Readings({ answer, t }: { answer: Answer; t: number }): JSX.Element {
  const tracks = useMemo(() => askedFor(answer).slice(0, MOST_READINGS), [answer]);
  return (
    <dl class="facts readings">
      {valuesAt(answer, tracks, t).map(({ label, text }) => (
        <div key={label}>
          <dt>{label}</dt>
          <dd>{text}</dd>
        </div>
      ))}
    </dl>
  );
}

export function Player({ job, result }: { job: Job; result: Result }): JSX.Element {
  const { answer } = result;
  const unknowns = unknownsOf(result);
  const [unknown, setUnknown] = useState(unknowns[0]);
  const [rescale, setRescale] = useState(false);
  const film = useLoad(unknown, (signal) => loadFilm(job.id, answer?.scheme ?? 0, unknown, signal));
  const frames = film.value ?? [];
  const { index, playing, seek, toggle } = useClock(frames.length);
  const time = `t = ${formatValue(frames[index]?.t, 6)}`;
  return (
    <section class="card stack player" aria-label="Solution">
      <div class="heading">
        <div class="actions">
          <h2>Solution</h2>
          {unknowns.length > 1 && (
            <Choice
              label="Unknown"
              options={unknowns.map((name) => [name, name])}
              value={unknown}
              onChange={setUnknown}
            />
          )}
        </div>
        {frames.length > 1 && (
          <label class="check hint">
            <input type="checkbox" checked={rescale} onChange={() => setRescale(!rescale)} />
            Rescale at each time
          </label>
        )}
      </div>
      {frames.length > 1 && (
        <div class="transport">
          <button type="button" class="primary" onClick={toggle}>
            {playing ? "Pause" : "Play"}
          </button>
          <input
            type="range"
            aria-label="Time shown"
            aria-valuetext={time}
            max={frames.length - 1}
            value={index}
            onInput={(event) => seek(event.currentTarget.valueAsNumber)}
          />
          <span>{time}</span>
        </div>
      )}
      {film.value ? (
        <Views
          frames={frames}
          index={index}
          radial={isRadial(job.spec.problem.coordinates)}
          rescale={rescale}
        />
      ) : (
        <Pending of={film} />
      )}
      {answer && frames.length >= FEW_FRAMES && <Readings answer={answer} t={frames[index].t} />}
      {film.value && frames.length < FEW_FRAMES && (
        <div class="advice">
          <p class="hint">
            This job kept the solution at {frames.length === 1 ? "the end time only" : "a few times"}.
          </p>
          <Action action={() => runAgain(job, FILM)}>Run again to watch it evolve</Action>
        </div>
      )}
    </section>
  );
}
