// The JSON that the console reads. The stream's messages are those of pkg/model.

interface Place { site?: string; lat?: number; lon?: number; x?: number; y?: number }

type StopType = "start" | "pickup" | "drop" | "collect" | "delivery" | "reposition" | "end";

interface Stop extends Place {
  type: StopType;
  demand?: string;
  arrival: string;
  start: string;
  departure: string;
  locked?: boolean;
}

interface Route { vehicle: string; stops: Stop[] | null }

interface Objectives {
  distance_m: number;
  cost: number;
  time_cost?: number;
  max_demand_delay_s: number;
  max_site_delay_s: number;
  total_delay_s: number;
  vehicles: number;
  transfers: number;
}

interface PlanUpdate {
  version: number;
  objectives: Objectives;
  front: Objectives[] | null;
  chosen: number;
  estimated?: boolean;
  at?: string;
  repositioned_m?: number;
  phases_ms?: Record<string, number>;
  trace_id?: string;
}

type Solved = PlanUpdate & { phases_ms: Record<string, number> };

interface Leg { vehicle: string; from: Place; to: Place; departure?: string; arrival?: string }

interface Status {
  demand: string;
  state: string;
  legs?: Leg[];
  reason?: string;
  message?: string;
  late?: boolean;
  final?: boolean;
  /** In a report, the pickup and delivery of a demand that has no legs. */
  ends?: Place[];
}

interface FleetView {
  now?: string;
  hubs: (Place & { id: string })[];
  vehicles: (Place & { id: string })[];
  on_roads?: boolean;
  bikes?: string[];
}

interface DemandSummary { open: Record<string, number>; unassigned: { demand: string; reason: string }[] }

interface Frame { scene?: FleetView; routes?: Route[]; plans?: PlanUpdate[]; tally?: DemandSummary; stall?: string }

interface Task extends Place { window?: { from?: string; to?: string } }

interface Plan {
  objectives: Objectives;
  routes: Route[] | null;
  unassigned: { demand: string; reason: string; message: string }[] | null;
  estimated?: boolean;
}

interface SolveReport {
  title: string;
  scene: FleetView;
  demands: { id: string; pickup: Task; delivery: Task }[];
  result: { chosen: number; front: Plan[]; stats: { method?: string } };
  phases_ms: Record<string, number> | null;
  roads?: SavedRoads;
}

/** Encoded lines: streets by layer, and legs by their profile and places. */
interface SavedRoads { streets: string[][]; legs: Record<string, string> }

interface Boot { tiles: string; credit: string; roads_credit?: string; report?: SolveReport }

// Types that the scripts derive from the JSON.

/** Metres east and north: Web Mercator for the globe, or a problem's own x and y. */
interface Point { x: number; y: number }

/** A point of a leg, with the share of the leg's time that lies before it. */
interface Waypoint extends Point { share: number }

interface Bounds { left: number; right: number; bottom: number; top: number }

/** A stop with its times in milliseconds. */
interface Visit {
  vehicle: string;
  type: StopType;
  demand?: string;
  site?: string;
  point?: Point;
  lat?: number;
  lon?: number;
  /** The roads that lead here, once they are known. It is empty if there are none. */
  line?: Waypoint[];
  arrival: number;
  start: number;
  departure: number;
  locked: boolean;
  /** How many demands are aboard on the way here. */
  aboard: number;
}

/** A drive to a reposition stop. */
interface Move { from: Visit; to: Visit }

interface Transfer { drop: Visit; collect: Visit }

/** The selection that all views highlight. */
interface Focus { vehicles: Set<string>; demand?: string; journey: Point[] }

/** Where a point is on the screen: x * scale + dx across, dy - y * scale down. */
interface Projection { scale: number; dx: number; dy: number }

interface Viewport { projection(): Projection; fit(bounds: Bounds): void; remove(): void }

/** A mark on a canvas that responds to the pointer. */
interface HitTarget { x: number; y: number; lines(): string[]; id?: string }

/** Where the data comes from: the live feed or a report. */
interface Source {
  status(demand: string): Promise<Status | null>;
  /** Shows another plan of the front, where that is possible. */
  view?(index: number): void;
}
