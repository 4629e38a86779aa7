// What the reports and check_page.cpp put into the page, and the part of
// dygraphs that is used.

type Measure = "mean" | "rms" | "min" | "max";

interface Signal extends Record<Measure, number> { mean_error?: number; rms_error?: number; }

interface Impact extends Record<"time" | "position" | "speed" | "rebound" | "energy", number> {
  time_error?: number;
  speed_error?: number;
}

interface Summary {
  impacts?: Impact[];
  impact_count?: number;
  window: { start: number; end: number };
  signals: Record<string, Signal>;
  field_steps: number;
  repeated_steps: number;
  field_solves: number;
  factorizations: number;
  circuit_steps: number;
  energy: { terminals: number; shaft: number; losses: number; stored: number; eddy_losses?: number };
  energy_balance_error: number;
  power_flows?: boolean;
  coupling_error_estimate?: number;
  loss_error_estimate?: number;
  error_bars?: { worst: number; signal: string };
  no_error_bars?: string;
  power?: Record<string, number | Record<string, number>>;
  power_balance_error?: number;
  efficiency?: number;
  efficiency_error?: number;
  iron_loss_details?: {
    total: number;
    total_error?: number;
    regions: Record<string, { hysteresis: number; eddy: number; excess: number }>;
  };
  dq?: Record<string, number>;
  demagnetization?: Record<string, { field: number; knee: number; time: number; at: number[]; share_past_knee: number }>;
  warnings: string[];
}

/** `values` are unpacked by the page. */
interface Column { name: string; packed: string; values: number[]; harmonics?: number[]; }

interface Surface {
  points: string;
  /** Three points, the part, and millitesla. */
  triangles: number[];
  /** By triangle. */
  regions: number[];
  /** A matrix by rows, an offset, and a sign. */
  images: number[];
  /** Of a section: the two ends of each piece. */
  flux_lines?: string;
  time: number;
  /** One of the two. */
  angle?: number;
  position?: number;
}

/** By corner of each face: its patch, and -1 if the face runs the other way round. */
interface Patches { count: number; of: number[]; signs: number[]; }

/** A face's look at each of its corners. The values are places in the palette. */
interface Shading { lights: number[]; values: number[]; palette: number[][]; }

interface Run {
  kind: "run";
  title: string;
  /** The machine and its motion. */
  subject?: string;
  mesh?: string;
  share_done: number;
  failure: string;
  warnings: string[];
  interval: number;
  waveforms: { columns: Column[]; rows: number; slice: number; left_out: number };
  /** Start, end, count and error of each run of field steps. */
  steps: number[];
  summary?: Summary;
  machine?: Surface;
}

interface SweepPoint {
  values: string[];
  folder: string;
  summary?: Summary;
  /** Those that are no signal's. */
  figures?: Record<string, { value: number; error: number; unit: string }>;
  failure?: string;
}

type DrivePoint = Record<"speed_rpm" | "torque" | "power" | "efficiency" | "i_d" | "i_q" | "copper_loss" |
  "iron_loss" | "friction_and_windage", number> & { torque_error?: number; efficiency_error?: number };

interface Drive {
  kind: "drive";
  title: string;
  warnings: string[];
  errors: string;
  voltage: number;
  current: number;
  speed_step: number;
  torque_step: number;
  edge: DrivePoint[];
  map: DrivePoint[];
}

interface Sweep {
  kind: "sweep";
  title: string;
  running: boolean;
  keys: string[];
  points: SweepPoint[];
  measured?: {
    file: string;
    key: number;
    x: number[];
    columns: { heading: string; values: number[] }[];
  };
}

interface Part {
  name: string;
  note: string;
  kind: "air" | "iron" | "conductor" | "magnet" | "coil" | "path" | "sliding";
  winding: number;
  turns: boolean;
  points: string;
  /** Three points, and 1 for a north pole or -1 for a south pole. */
  faces: number[];
  /** For each its place, the surface's normal and its direction. */
  arrows: string;
}

interface Check {
  kind: "check";
  title: string;
  warnings: string[];
  description: string;
  parts: Part[];
  images: number[];
  flat: boolean;
  arrow_length: number;
}

interface Series {
  name: string;
  values: (number | null)[];
  /** Half the length of each value's error bar, or 0. */
  errors?: number[];
  /** Its number among the colours, if not its own in the chart. */
  colour?: number;
  /** A line by default. */
  style?: "dashed" | "steps" | "bars" | "marked" | "marks";
}

interface Chart {
  title: string;
  xName: string;
  x: number[];
  series: Series[];
  /** Charts in one list zoom together. */
  linked?: Dygraph[];
  /** Marked along the lower edge. */
  ticks?: number[];
  fromZero?: boolean;
  /** Draws behind the series. */
  underlay?: (context: CanvasRenderingContext2D, graph: Dygraph) => void;
}

interface PlotArea { x: number; y: number; w: number; h: number; }

interface Plotting {
  drawingContext: CanvasRenderingContext2D;
  points: { canvasx: number; canvasy: number }[];
  color: string;
  dygraph: Dygraph;
}

declare class Dygraph {
  constructor(parent: HTMLElement, rows: (number | null)[][], options: object);
  updateOptions(options: object): void;
  setVisibility(series: number, visible: boolean): void;
  xAxisRange(): [number, number];
  isZoomed(axis: "x" | "y"): boolean;
  toDomXCoord(x: number): number;
  visibility(): boolean[];
  toDomYCoord(y: number): number;
  destroy(): void;
  resetZoom(): void;
  resize(): void;
}
