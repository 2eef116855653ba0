import type { Film } from "../../src/report/film-schema.js";
import type { Section } from "../../src/report/section.js";
import { getJson, jobPath } from "../api.js";

const TOP_LEVEL = 2 ** 16 - 1;

export async function loadFilm(
  id: string,
  scheme: number,
  unknown: string,
  signal: AbortSignal,
): Promise<Section[]> {
  const path = jobPath(id, `/schemes/${scheme}/film?${new URLSearchParams({ unknown })}`);
  const film = await getJson<Film>(path, signal);
  const axes = Object.entries(film.axes).map(([name, nodes]) => ({ name, nodes: Float64Array.from(nodes) }));
  return film.frames.map(({ t, min, max, levels }) => {
    const bytes = atob(levels);
    const values = new Float64Array(bytes.length / 2).map(
      (_, n) =>
        min + ((max - min) * (bytes.charCodeAt(2 * n) + 256 * bytes.charCodeAt(2 * n + 1))) / TOP_LEVEL,
    );
    return { t, unknown, axes, values, cut: film.cut };
  });
}
