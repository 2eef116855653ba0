import { radiusAmong } from "../../src/spec/radius.js";
import { change, type Draft, isRecord, keysAt, type Path, read, renameKeys, write } from "./draft.js";

export const DOMAIN = ["problem", "domain"];
export const BOUNDARY = ["problem", "boundary"];
export const COORDINATES = ["problem", "coordinates"];

export function axesOf(draft: Draft): string[] {
  const names = keysAt(draft, DOMAIN);
  return names.length > 0 ? names : ["x"];
}

function isRadial(draft: Draft): boolean {
  return ["cylindrical", "spherical"].includes(String(read(draft, COORDINATES)));
}

/** The condition on each face, however the draft spells it. The centre of a radial problem is no face. */
export function facesOf(draft: Draft): Record<string, unknown> {
  const given = read(draft, BOUNDARY);
  const axes = axesOf(draft);
  const on = (axis: string, end: string): unknown =>
    isRecord(given) ? (given[axis + end] ?? given[axis] ?? given.default) : given;
  const radius = axes[radiusAmong(axes)];
  const centre = isRadial(draft) && Number(read(draft, [...DOMAIN, radius, 0])) === 0 && `${radius}min`;
  const faces = axes.flatMap((axis) => ["min", "max"].map((end) => [axis + end, on(axis, end)] as const));
  return Object.fromEntries(faces.filter(([face]) => face !== centre || read(given, [face]) !== undefined));
}

/** Whether the boundary is a map by face. One by unknown is not. */
export function isByFace(draft: Draft): boolean {
  const faces = ["default", ...axesOf(draft).flatMap((axis) => [axis, `${axis}min`, `${axis}max`])];
  return keysAt(draft, BOUNDARY).some((key) => faces.includes(key));
}

/** Renames an axis wherever it is a key, or with no new name drops it. Formulas are the user's to change. */
export function renameAxis(draft: Draft, from: string, to: string | undefined): Draft {
  const probes = read(draft, ["output", "probes"]);
  const paths: Path[] = [
    DOMAIN,
    BOUNDARY,
    ...["cells", "stretch", "nodes"].map((key) => ["space", key]),
    ...(Array.isArray(probes) ? probes.map((_, i) => ["output", "probes", i]) : []),
    ...keysAt(draft, ["output", "quantities"]).map((name) => ["output", "quantities", name, "at"]),
  ];
  const renamed = (key: string, ends: string[]): string | undefined => {
    const end = ends.find((suffix) => key === from + suffix);
    return end === undefined ? key : to && to + end;
  };
  return paths.reduce(
    (next, path) =>
      change(next, path, (map) =>
        renameKeys(map, (key) => renamed(key, path === BOUNDARY ? ["", "min", "max"] : [""])),
      ),
    draft,
  );
}

function addAxis(draft: Draft): Draft {
  const axes = axesOf(draft);
  const name = [...(isRadial(draft) ? "zyx" : "xyz")].find((letter) => !axes.includes(letter)) ?? "w";
  const wider = write(draft, [...DOMAIN, name], [0, 1]);
  const celled = change(wider, ["space", "cells"], (old) =>
    isRecord(old) ? { ...old, [name]: old[axes[0]] } : old,
  );
  return change(celled, ["output", "probes"], (old) =>
    Array.isArray(old) ? old.map((point) => write(point, [name], 0.5)) : old,
  );
}

/** Adds or drops axes in every part of the spec that names them. */
export function withDimension(draft: Draft, dimension: number): Draft {
  const axes = axesOf(draft);
  let next = axes.slice(dimension).reduce((spec, axis) => renameAxis(spec, axis, undefined), draft);
  for (let count = axes.length; count < dimension; count++) next = addAxis(next);
  return next;
}
