import { type Expr, num } from "../../expr/tree.js";
import { type NodeAxis, type Nodes, volumesOf, widthBeside } from "./nodes.js";
import { faceCoordinate } from "./sampling.js";

/** The lengths, areas and volumes of one axis' cells as kernels see them: numbers where the axis is even. */
export class AxisGeometry {
  private readonly made = new Map<string, Expr>();
  private readonly volumes = new Map<number, Float64Array>();

  constructor(
    private readonly nodes: Nodes,
    readonly axis: NodeAxis,
  ) {}

  /** One over the distance to the neighbour below (side 0) or above. Not for the side past a face. */
  inverseWidth(side: number): Expr {
    const { axis } = this;
    if (axis.spacing) return num(1 / axis.spacing);
    return this.array(`width ${side}`, (i) => 1 / (widthBeside(axis, i, side) || 1));
  }

  /** One over the distance between a node's two neighbours, or at a face from the node to its one. */
  inverseSpan(isOnFace: boolean): Expr {
    const { axis } = this;
    if (axis.spacing) return num((isOnFace ? 1 : 0.5) / axis.spacing);
    return this.array("span", (i) => 1 / (widthBeside(axis, i, 0) + widthBeside(axis, i, 1)));
  }

  /** A face's area over its cell's volume, where areas go as r^power. */
  areaOverVolume(side: number, power: number, isOnFace: boolean): Expr {
    const { axis } = this;
    if (axis.spacing && !power) return num((isOnFace ? 2 : 1) / axis.spacing);
    const volumes = this.volumesFor(power);
    return this.array(
      `area ${power && side} ${power}`,
      (i) => faceCoordinate(axis, i, side) ** power / volumes[i],
    );
  }

  volume(power: number): Expr {
    const volumes = this.volumesFor(power);
    return this.array(`volume ${power}`, (i) => volumes[i]);
  }

  private volumesFor(power: number): Float64Array {
    const volumes = this.volumes.get(power) ?? volumesOf(this.axis, power);
    this.volumes.set(power, volumes);
    return volumes;
  }

  private array(key: string, value: (node: number) => number): Expr {
    const array = this.made.get(key) ?? this.nodes.along(this.axis, value);
    this.made.set(key, array);
    return array;
  }
}
