//! Every chosen constant of the detector, with its reason. The names in brackets are the tests
//! under `tests/detector` that depend on it.
//!
//! A *level* is a place on the way from the mean of T on noise, 0, to the threshold, 1.
//! An *SINR* is an energy over that of one dimension of the residual.

// The plan

/// Hypotheses lie this many subcarriers apart, over the repetitions, and lose 0.6 dB midway.
/// (`no_offset_up_to_the_largest_costs_more_than_a_decibel`)
pub const HYPOTHESIS_STEP: f64 = 0.4;
/// The share of the dimensions that blanking and fitting may take. Beyond it, the joint fit
/// converges too slowly. (`phones::crowds`)
pub const SPARE_DIMENSIONS: f32 = 0.7;
/// An offset beyond this many subcarriers is seldom taken for the nearer one.
pub const USUAL_OFFSET: f32 = 0.35;
/// One arrival reaches this share of N_CS either way, so that it seldom takes in a neighbour...
pub const REACH_PER_ZONE: f64 = 0.2;
/// ...and at most this many lags: the first cluster of TDLC300 at 30 kHz, or all of it at
/// 1.25 kHz. Later echoes are arrivals of their own. (`phones::weak_under_strong`)
pub const MAX_REACH: [f64; 2] = [2.2, 3.2];
/// Echoes follow a path for this long. TDLC300's last comes after 2.6 µs...
pub const ECHO_S: f64 = 3e-6;
/// ...but a cell with short windows cannot have long echoes. (`shadows`)
pub const ECHO_PER_ZONE: f64 = 0.3;
/// The work of a call for 139 and for 839 subcarriers: fixed, per port, and per port for each
/// further repetition. It follows what OCUDU takes at zcz 0. (`phones`)
pub const SHORT_ALLOWANCE: [f32; 3] = [12e3, 17.5e3, 1530.0];
pub const LONG_ALLOWANCE: [f32; 3] = [100e3, 57e3, 16e3];
/// But four fading phones on 139 subcarriers need this much, fixed and per port, which is more
/// with few repetitions or ports. (`phones::drawn::four_phones_in_every_short_format`)
pub const LEAST_SHORT_ALLOWANCE: [f32; 2] = [43e3, 22e3];
/// The share of each by which the last fits may overdraw. The screen gets as much again, or three
/// times that with long sequences, whose phones have aliases. (`phones::crowds`)
pub const CREDIT: [f32; 2] = [0.03, 0.1];
/// Until all roots have been searched once, work is kept for this many arrivals of that search: more,
/// the more roots have shown before. (`offsets`)
pub const RESERVED_ARRIVALS: [f32; 3] = [2.0, 2.0, 8.0];

// Interference

/// A repetition loses weight if its energy exceeds the median by this share, and by this many
/// standard deviations of noise. (`phones::pulses`)
pub const UNEVEN: [f32; 2] = [0.3, 5.0];
/// Tones with less than this share of a port's energy cost under 0.25 dB, and are left alone.
pub const HARMFUL_TONES: f32 = 0.05;
/// Power that varies this much of what noise does, from one subcarrier to the next, hides no
/// strong preamble: on one port, and on several, whose correlation shows it too.
pub const NOISE_LIKE: [f32; 2] = [0.85, 0.72];
/// A pulse is sought if neighbouring subcarriers have this correlation, and its square is this
/// many times that of noise. A weaker one costs under 1 dB. (`phones::pulses`)
pub const PULSE_SIGN: [f32; 2] = [0.2, 10.0];
/// Below this correlation, a strong root explains it better. (`a_full_cell_is_resolved`)
pub const SURE_PULSE: f32 = 0.5;
/// The points in time over which power is smoothed.
pub const PULSE_SMOOTHING: usize = 8;
/// A pulse is blanked out to where it has fallen to this many times the median.
pub const PULSE_SKIRT: f32 = 1.5;
/// The share of a repetition that may be blanked. (`phones::drawn::burst`)
pub const MAX_PULSE_SHARE: f32 = 0.35;
/// One blanking may take this share of the spare dimensions, which leaves room for a user.
/// (`blanking_leaves_room_for_a_user_however_wide_the_skirts`)
pub const BLANKING_SHARE: f32 = 0.72;
/// Nothing is blanked in a residual with less than this share of what was cancelled.
pub const LEFT_OVER: f32 = 1e-5;
/// Blankings before one search. Each can uncover a weaker interferer.
pub const MAX_BLANKINGS: usize = 5;
/// The noise is measured in at most this many blocks across the band: 48 of 839 subcarriers each.
pub const COLOUR_BLOCKS: usize = 18;
/// It is coloured if a block exceeds the median by this share, and by this many standard
/// deviations of white noise. (`data_beside_the_band_does_not_raise_the_rate`)
pub const COLOURED: [f32; 2] = [0.5, 5.5];
/// Coloured noise makes no peak with this metric. It has reached 6.6.
pub const ABOVE_COLOUR: f32 = 10.0;
/// A lag's noise is measured on this many aliases either way. Format 0 hears 12 edges of 15 kHz
/// symbols, and so many aliases hold the energy of all.
pub const NOISE_ALIASES: i32 = 11;

// The searches

/// Up to this many roots, a search of all costs about what naming one does.
pub const FEW_ROOTS: usize = 2;
/// A root is named if its tone is this many times the mean. Noise does that once in 30 times,
/// which costs one root's search. (`phones::neighbour`)
pub const NAMED_LEVEL: f32 = 10.0;
/// Further roots are named down to this share of the first.
pub const NAMED_SHARE: f32 = 0.25;
/// Taking this share of the residual gains 0.7 dB, which is worth another search.
pub const REVEALING: f32 = 0.15;
/// Taking this share is worth another search of the roots that have arrivals.
pub const WORTH_A_SWEEP: f32 = 0.1;
/// A residual within this many times the noise hides no strong root.
pub const QUIET: f32 = 1.4;
/// A search this many times above what remains, 2 dB, may have missed a phone.
pub const HIDING: f32 = 1.6;
/// But not if it was this far below the phones that were found: on 139 subcarriers it would have
/// shown one 38 dB weaker than their sum.
pub const DYNAMIC_RANGE: f32 = 1e-3;
/// Ports of which earlier ones explain this share hold more than noise. (`phones::neighbour`)
pub const CORRELATED: f32 = 0.1;
/// A tenth of the subcarriers holds this share of the differences between repetitions on noise,
/// and at least this if they are tones. (`phones::traffic`)
pub const NARROW_SHARE: [f32; 2] = [0.16, 0.45];
/// A residual above this many times the noise holds a crowd. (`sixteen_equal_users_are_resolved`)
pub const CROWDED: f32 = 2.5;
/// The share of what was cancelled that may remain without being a phone.
pub const MODEL_ERROR: f32 = 1e-4;
/// A candidate from this level on is measured at its exact peak.
pub const NEAR_MISS_LEVEL: f32 = 0.75;
/// A peak near a known arrival is cancelled from this level on, since few lags are in question.
pub const ECHO_LEVEL: f32 = 0.6;
/// An arrival with this SINR may have echoes that matter.
pub const ECHOING_SINR: f32 = 100.0;
/// Equal users lower each other's T. A greatest peak at this level calls for a count of...
pub const CROWD_HINT_LEVEL: f32 = 0.8;
/// ...the peaks above this one, which are a crowd if noise has as many with...
pub const CROWD_LEVEL: f32 = 0.6;
/// ...no more than this chance. (`a_full_cell_is_resolved`)
pub const CROWD_CHANCE: f64 = 1e-3;
/// Fewer peaks than this are no crowd, however rare.
pub const LEAST_CROWD: usize = 4;
/// This many faint arrivals are a sign of one.
pub const SEVERAL: usize = 3;
/// In a crowd, this many of the strongest peaks above this level are taken on trust...
pub const TRUSTED_PER_ROUND: usize = 3;
pub const TRUST_LEVEL: f32 = 0.55;
/// ...in at most this many searches in a row that show no clear one. (`phones::crowds`)
pub const MAX_TRUSTING_ROUNDS: usize = 6;
/// More may remain if there are this many arrivals per subcarrier, and several are below this SINR.
/// (`a_crowd_that_passes_for_noise_says_so`)
pub const FADING_CROWD: [f32; 2] = [0.18, 60.0];
/// The most searches of any kind, whatever the work limit.
pub const MAX_ROUNDS: usize = 400;
/// The sum has lost a phone if the differences between repetitions exceed its noise by this
/// share, and by this many standard deviations. One at 0 dB adds 1. (`offsets`)
pub const LOST_IN_THE_SUM: [f32; 2] = [0.45, 5.0];
/// Phones are cancelled in the sum first if it keeps this share of one at the largest offset,
/// as in format 3, or B4 at 15 and 120 kHz. (`phones::hypotheses`)
pub const SUM_SERVES: f32 = 0.55;
/// With six repetitions or more, also if it has this many times the energy of their differences.
pub const SUM_OVER_DIFFERENCES: f32 = 4.0;
/// The share of a fading phone that may lie in those differences.
pub const CURVED_SHARE: f32 = 4e-3;
/// A phone with more slope than this, beside its sum, is measured in each repetition.
pub const MAX_SLOPE: f32 = 0.7;
/// But not one with less than this share of another on its root.
pub const DWARFED: f32 = 0.01;
/// Repetitions suggest an offset if their likeness is this many times that of noise.
pub const SUGGESTION: f32 = 16.0;

// The fit

/// Peaks within this many lags are one.
pub const SAME_PEAK_LAGS: f64 = 0.9;
/// A peak within this many lags of an alias is right on it.
pub const ON_AN_ALIAS: f64 = 0.33;
/// Single precision leaves this pooled energy in one dimension.
pub const ROUNDING: f32 = 1e-11;
/// A further taper of an arrival needs this much less than [`SIGNIFICANT`] asks.
pub const TAPER_DISCOUNT: f32 = 1.5;
/// N dimensions stand out with N + a·√N + b times the noise of one.
pub const SIGNIFICANT: [f32; 2] = [2.5, 2.0];
/// From these SINRs of the peak on, six and then twelve tapers are tried.
pub const TRY_MORE: [f32; 2] = [60.0, 300.0];
/// An arrival gets few tapers while a neighbour within this many lags is not yet cancelled.
pub const CROWDING_LAGS: f64 = 12.0;
/// A fit tries more tapers if its last one has this many times the energy that keeps it.
pub const LAST_TAPER: f32 = 2.5;
/// An arrival is fitted again if that would take this many times the noise in its dimensions,
/// and this share of the residual...
pub const STALE: [f32; 2] = [0.2, 0.012];
/// ...or if the noise has fallen this many times.
pub const NOISE_DROP: f32 = 3.0;
/// A fit takes up to this many times what it measures, to make up for what others hold of it.
pub const MAX_GAIN: f32 = 1.33;
/// A candidate that falls to this share as stronger ones go waits for the next search.
/// (`phones::crowds`)
pub const FADED: f32 = 0.3;
/// The share of an arrival that an unfinished fit leaves, with up to three tapers and with more.
pub const UNFINISHED: [f32; 2] = [0.1, 3e-3];
/// The most rounds of refitting between two searches.
pub const MAX_SWEEPS: usize = 8;
/// Aliases within this many lags of the peak overlap its channel.
pub const COUPLED_LAGS: i32 = 8;
/// Those beyond this many can still be told from it, if it is narrow.
pub const RESOLVED_LAGS: i32 = 3;
/// An offset of this many subcarriers is allowed for, whatever the options say.
pub const LEAST_OFFSET: f32 = 0.05;
/// How far beyond the largest expected offset a coupled root's estimate may go, in subcarriers.
pub const OFFSET_LEEWAY: f32 = 0.1;
/// Where large offsets are expected, an arrival with this SINR moves from the start.
pub const MOVING_SINR: f32 = 60.0;
/// It gets a drift too once its offset leaves this level on an alias. (`phones`)
pub const DRIFT_LEVEL: f32 = 0.6;
/// Below this SINR, a neighbour on an alias is likelier than an unexpected offset.
/// (`a_full_cell_is_resolved`)
pub const SURE_SINR: f32 = 300.0;
/// So is one if the drift takes this share of the energy, among more than this many arrivals.
pub const SWOLLEN_DRIFT: f32 = 0.06;
pub const CROWDED_ROOT: usize = 24;
/// A still arrival's aliases are looked at again when the noise has fallen this many times.
pub const LOOK_DROP: f32 = 4.0;
/// A moving arrival gets a new offset if the old one leaves this SINR behind...
pub const RESHAPE_SINR: f32 = 6.0;
/// ...up to this many times.
pub const MAX_RESHAPES: u8 = 5;

// The screen

/// An arrival that passed when it was found fails only if its metric has fallen to this.
pub const COLLAPSED: f32 = 0.7;
/// One that was taken on trust needs this metric, since taking peaks of noise lowers the rest.
pub const TRUSTED_METRIC: f32 = 1.2;
/// The noise between repetitions counts unless it is this many times the residual's.
pub const SPLIT_NOISE: f64 = 1.25;
/// The shadow on all lags of an arrival's root, where clipping and phase noise leave peaks.
pub const SAME_ROOT_FLOOR: f32 = 1e-4;
/// The shadow at one lag from a peak. It falls with the square of the distance. (`shadows`)
pub const SIDELOBE: f32 = 0.03;
/// A later peak with less than this share of a path's power may be its echo.
pub const ECHO: f32 = 0.2;
/// The shadow on the first alias, which falls with the square of its order. A gain step of 6 dB
/// leaves 0.05 there. (`phones::doppler_and_gain_step`)
pub const ALIAS: f32 = 0.15;
/// Beyond this order, it is also no more than this many times the share of the drift.
pub const NEAR_ALIASES: i32 = 3;
pub const FAR_ALIAS: f32 = 20.0;
/// The same for an arrival that was cut off. (`an_arrival_beyond_the_prefix_makes_no_ghosts`)
pub const TRUNCATED_ALIAS: f32 = 2.0;
/// Any delay near a peak may hold a fading path with this share of it.
pub const LEAST_PATH: f32 = 0.02;
/// An alias has a twin if the opposite one holds this share of its energy.
pub const TWIN: f32 = 0.15;
/// A peak right on a near alias needs no twin if the drift has this many times its energy.
pub const STEP_DRIFT: f32 = 2.0;
/// An arrival with this many aliases has more, which need show no twin.
pub const KNOWN_ALIASES: usize = 2;
/// The shadow on the image in the conjugate root. (`phones::image`)
pub const IMAGE: f32 = 0.01;
/// The share of the band by which that image may be shifted.
pub const IMAGE_ORDERS: f32 = 1.0 / 32.0;
/// From this many subcarriers of offset on, a peak's alias is named too. Detectors that report every
/// peak still find a phone that is 0.8 off. (`readings`)
pub const AMBIGUOUS_OFFSET: f64 = 0.2;
/// Below that, it is named if it would have this metric, so that such a detector might report it,
/// and an edge of the band is empty...
pub const VISIBLE_ALIAS: f32 = 0.5;
/// ...with a log-likelihood ratio that falls from this, at no offset, to 0 at the ambiguous one.
/// (`readings`)
pub const EMPTY_EDGE: f32 = 6.0;
/// The share of the strongest path's power that a first path must have. Sidelobes have 0.05.
pub const FIRST_PATH: f32 = 0.1;
/// A distant arrival with this share of the strongest one's energy is another phone.
pub const COLLISION: f32 = 0.2;
