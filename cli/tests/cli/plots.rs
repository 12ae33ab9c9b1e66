//! What `detect` draws.

use serde_json::json;

use crate::{Folder, LONG, SHORT, indices};

/// The points of the first line of a colour, in pixels.
fn line(svg: &str, colour: &str) -> Vec<(i32, i32)> {
    let element = svg.lines().find(|l| l.starts_with("<polyline") && l.contains(colour)).unwrap();
    let points = element.split_once("points=\"").unwrap().1.split_once('"').unwrap().0;
    let pairs = points.split_whitespace().map(|point| point.split_once(',').unwrap());
    pairs.map(|(x, y)| (x.parse().unwrap(), y.parse().unwrap())).collect()
}

/// A plain correlation would show the strong preamble next door, and the weak one in its skirt.
/// The other frequency occasion, which the receiver searches last, is empty.
#[test]
fn the_plot_shows_a_weak_preamble_with_its_neighbour_cancelled() {
    let folder = Folder::new();
    let cell = format!("{SHORT} --sample-rate 15.36M --frame 1 --subframe 9");
    folder.ok(&format!(
        "nrprach generate {cell} --preamble 5,6 --delay-us 2,3 --snr-db 25,-5 -o a.cf32"
    ));
    let result = folder.json(&format!("nrprach detect a.cf32 {cell} --plot hit.svg"));
    assert_eq!(indices(&result), json!([5, 6]));

    let svg = folder.text("hit-2.svg");
    let (profile, threshold) = (line(&svg, "#0066AA"), line(&svg, "#DD6600"));
    let window = svg.lines().find(|l| l.starts_with("<rect") && l.contains("#C4E0F5")).unwrap();
    let [left, width] = [" x=\"", " width=\""].map(|key| {
        window.split_once(key).unwrap().1.split_once('"').unwrap().0.parse::<i32>().unwrap()
    });
    let over: Vec<_> = profile.iter().filter(|point| point.1 < threshold[0].1).collect();
    assert!(!over.is_empty(), "no peak");
    assert!(over.iter().all(|point| (left..left + width).contains(&point.0)), "{over:?}");
}

#[test]
fn plots_keep_foreign_text_as_text() {
    let folder = Folder::new();
    folder.ok(&format!(
        "nrprach generate {LONG} --sample-rate 7.68M --preamble 4,40 --snr-db 5 -o '<b>&\u{1}'"
    ));
    let detect = format!("nrprach detect '<b>&\u{1}' {LONG} --plot hit.svg");
    folder.ok(&detect);
    for name in ["hit.svg", "hit-2.svg"] {
        let svg = folder.text(name);
        assert!(svg.contains("&lt;b&gt;&amp;\\u{1}") && svg.contains("Threshold"), "{svg}");
    }
    folder.refuses(&detect, "hit.svg exists");
}
