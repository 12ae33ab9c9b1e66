//! Every case under criterion, for statistics and for comparing revisions:
//! `cargo bench --bench criterion -- FILTER`.

mod cases;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use nrprach::Backend;

fn every_case(criterion: &mut Criterion) {
    for mut case in cases::all() {
        let mut group = criterion.benchmark_group(&case.name);
        // One iteration takes each of the inputs once.
        group.throughput(Throughput::Elements(case.turns as u64));
        for (implementation, run) in &mut case.runs {
            group.bench_function(&*implementation, |bencher| {
                bencher.iter(|| (0..case.turns).for_each(|_| run()))
            });
        }
        group.finish();
    }
}

fn every_crowd(criterion: &mut Criterion) {
    for crowd in cases::phones::crowds() {
        let (mut group, occasions) = (criterion.benchmark_group(&crowd.name), crowd.occasions());
        group.throughput(Throughput::Elements(occasions.len() as u64));
        for backend in Backend::available() {
            let (mut detector, mut selected) = (crowd.detector(backend), false);
            group.bench_function(backend.to_string(), |bencher| {
                selected = true;
                bencher.iter_custom(|iterations| {
                    let turns = (0..iterations).flat_map(|_| &occasions);
                    turns.map(|occasion| occasion.time(&mut detector)).sum()
                })
            });
            if selected {
                let found = cases::phones::percent_found(&occasions, &mut detector);
                println!("{}/{backend}: {found:.1}% of phones found\n", crowd.name);
            }
        }
        group.finish();
    }
}

criterion_group!(benches, every_case, every_crowd);
criterion_main!(benches);
