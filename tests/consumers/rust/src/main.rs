fn main() {
    assert_eq!(consumer::round_trip(42).unwrap(), [42]);
}
