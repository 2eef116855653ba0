/** A time that an adaptive step must land on. `before` and `after` lie just on either side of it. */
export interface TimeEvent {
  before: number;
  after: number;
  /** At a switch the data jump or kink. Otherwise it is the peak or flank of a smooth pulse. */
  isSwitch: boolean;
  /** How long the feature lasts: about a pulse's half width, or the time to the next switch. */
  duration: number;
}

/** A plane normal to an axis, fixed in time, on which data jump or kink. */
export interface Break {
  at: number;
  isJump: boolean;
}

/** A stretch of an axis in which nodes further apart than `spacing` may not see the data. */
export interface Span {
  from: number;
  to: number;
  spacing: number;
}

export interface AxisFeatures {
  breaks: Break[];
  /** Ascending, and without overlap. */
  spans: Span[];
  /** Whether a jump that is curved, slanted or moving crosses the axis. */
  hasUnalignedJump: boolean;
}

/** A feature that may lie wholly between two samples. */
export interface Unsampled {
  at: number;
  width: number;
}
