// The JSON that the console reads. The stream's messages are those of pkg/model.

interface Place { site?: string; lat?: number; lon?: number; x?: number; y?: number }

type StopType = "start" | "pickup" | "drop" | "collect" | "delivery" | "break" | "reposition" | "end";

interface Stop extends Place {
  type: StopType;
  demand?: string;
  break?: string;
  arrival: string;
  start: string;
  departure: string;
  locked?: boolean;
}

interface Route { vehicle: string; stops: Stop[] | null; condition?: string; since?: string; last_place?: Place }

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
  day?: Day;
  phases_ms?: Phases;
  trace_id?: string;
}

/** Milliseconds by phase. */
type Phases = Record<string, number>;

interface Day {
  from: string;
  to: string;
  served: number;
  delivered: number;
  late: number;
  refused: number;
  served_share?: number;
  mean_wait_s?: number;
  mean_detour_s?: number;
  occupancy?: number;
  distance_m: number;
  empty_distance_m: number;
}

type Solved = PlanUpdate & { phases_ms: Phases };

interface Leg { vehicle: string; from: Place; to: Place; departure?: string; arrival?: string }

interface Status {
  demand: string;
  state: string;
  legs?: Leg[];
  reason?: string;
  message?: string;
  version?: number;
  pickup_eta?: string;
  delivery_eta?: string;
  late?: boolean;
  stranded?: boolean;
  cause?: string;
  tied_to?: string;
  final?: boolean;
  data?: unknown;
  history?: { at: string; event: string; vehicle?: string; site?: string; reason?: string; cause?: string }[];
  answer?: { ms: number; phases_ms?: Phases; trace_id?: string };
  trace_id?: string;
}

interface Quote extends Status { added_cost: number }

interface FieldError { path: string; message: string }

interface Rejection { subject: string; sequence: number; errors: FieldError[] }

interface Site extends Place { id: string }

/** A demand, as it was or will be booked. */
interface Booking {
  id: string;
  kind?: string;
  load?: Record<string, number>;
  requires?: string[];
  max_ride_s?: number;
  data?: unknown;
  pickup: Task;
  delivery: Task;
}

interface Catalog { sites: Site[] | null; dimensions: string[] | null; skills: string[] | null }

interface FleetView {
  now?: string;
  hubs: Site[];
  vehicles: (Site & { skills?: string[] })[];
  on_roads?: boolean;
  bikes?: string[];
}

interface Notice<T> { message: T; stored?: string }

interface NoticeList<T> { count: number; latest: Notice<T>[] }

interface DemandSummary {
  open: Record<string, number>;
  troubles: Partial<Record<"stranded" | "unassigned" | "late" | "refused", NoticeList<Status>>>;
}

interface Frame { scene?: FleetView; routes?: Route[]; plans?: PlanUpdate[]; tally?: DemandSummary; rejections?: NoticeList<Rejection>; stall?: string }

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
  demands: Booking[];
  result: { chosen: number; front: Plan[]; stats: { method?: string } };
  phases_ms: Phases | null;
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
  break?: string;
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

type VehicleState = "carrying" | "fetching" | "repositioning" | "idle" | "silent" | "out_of_service";

/** What is wrong with a vehicle, and where it was last seen. */
interface Fault { condition: string; since?: number; place?: Place; point?: Point }

/** What can be selected. A demand and a vehicle may share an id. */
interface Subject { kind: "demand" | "vehicle"; id: string }

/** A vehicle on the screen. Its heading is in radians from the east. */
interface Mark { id: string; at: Point; heading: number; state: VehicleState }

interface Cluster { at: Point; marks: Mark[] }

/** How much the map shows of each vehicle. */
type Detail = "routes" | "vehicles" | "clusters";

/** What all views highlight. */
interface Focus { vehicles: Set<string>; demand?: string; journey: Point[] }

/** Where a point is on the screen: x * scale + dx across, dy - y * scale down. */
interface Projection { scale: number; dx: number; dy: number }

interface Viewport { projection(): Projection; fit(bounds: Bounds): void; zoomIn(centre: Point): void; resize(): void; remove(): void }

/** A mark on a canvas that responds to the pointer. */
interface HitTarget extends Point { radius?: number; lines(): string[]; subject?: Subject; site?: string; zooms?: boolean }

/** Where the data comes from: the live feed or a report. */
interface Source {
  status(demand: string): Promise<Status | null>;
  booking(demand: string): Promise<Booking | null>;
  /** Shows another plan of the front, where that is possible. */
  view?(index: number): void;
}
