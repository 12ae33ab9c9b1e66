//! What follows a detection: the RNTI and the timing advance of its response, and FAPI's codes.
//!
//! The `mac` feature adds preamble power, backoff and the response PDU.

pub mod fapi;
#[cfg(feature = "mac")]
mod grant;
#[cfg(feature = "mac")]
mod pdu;
#[cfg(feature = "mac")]
mod retry;
mod rnti;
mod timing;

#[cfg(feature = "mac")]
pub use self::{
    grant::Grant,
    pdu::{Response, SubPdu, parse_response_pdu, write_response_pdu},
    retry::{PowerControl, backoff_ms},
};
pub use rnti::OccasionId;
pub use timing::{MAX_TIMING_ADVANCE, timing_advance, timing_advance_s};
