//! Every case under criterion, for statistics and for comparing revisions:
//! `cargo bench --bench criterion -- FILTER`.

mod cases;

use criterion::{Criterion, criterion_group, criterion_main};

fn every_case(criterion: &mut Criterion) {
    for mut case in cases::all() {
        let mut group = criterion.benchmark_group(&case.name);
        for (implementation, run) in &mut case.runs {
            group.bench_function(&*implementation, |bencher| bencher.iter(&mut *run));
        }
        group.finish();
    }
}

criterion_group!(benches, every_case);
criterion_main!(benches);
