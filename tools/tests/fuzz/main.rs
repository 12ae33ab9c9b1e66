//! The bodies of the parsers' fuzz targets. `fuzz/` runs them under libFuzzer, and the tests here
//! on variations of `seeds/`.

#[cfg(test)]
mod seeded;
pub mod targets;
#[cfg(test)]
mod vary;
