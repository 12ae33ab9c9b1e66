//! A quick run of the target.

#[test]
fn flags() {
    crate::vary::run("flags", crate::target::flags);
}
