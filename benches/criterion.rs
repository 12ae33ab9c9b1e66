//! Every case under criterion, for statistics and for comparing revisions:
//! `cargo bench --bench criterion -- FILTER`.

mod cases;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};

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

criterion_group!(benches, every_case);
criterion_main!(benches);
