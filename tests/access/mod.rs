//! RNTIs, timing advance, FAPI's numbers, preamble power and the response PDU.

mod numbers;
mod pdu;
mod retry;

fn message<T>(result: nrprach::Result<T>) -> String {
    result.err().expect("a refusal").to_string()
}
