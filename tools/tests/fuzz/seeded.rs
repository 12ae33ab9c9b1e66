//! A quick run of each target.

use crate::{targets, vary::run};

#[test]
fn libconfig() {
    run("libconfig", targets::libconfig);
}

#[test]
fn yaml() {
    run("yaml", targets::yaml);
}

#[test]
fn sib1() {
    run("sib1", targets::sib1);
}

#[test]
fn sigmf() {
    run("sigmf", targets::sigmf);
}

#[test]
fn ocudu_log() {
    run("ocudu_log", targets::ocudu_log);
}

#[test]
fn pcap() {
    run("pcap", targets::pcap);
}

#[test]
fn npy() {
    run("npy", targets::npy);
}

#[test]
fn archive() {
    run("archive", targets::archive);
}
