//! Work without the GIL: on all cores, and open to Ctrl-C.
//!
//! Threads last for one call. A pool that outlived it would hang in a forked process, which is how
//! `multiprocessing` starts its workers.

use std::{
    iter::{self, Enumerate},
    panic::{self, AssertUnwindSafe},
    sync::{
        Arc, Mutex, PoisonError,
        atomic::{AtomicBool, Ordering},
        mpsc::{self, RecvTimeoutError},
    },
    thread,
    time::{Duration, Instant},
};

use pyo3::{exceptions::PyKeyboardInterrupt, prelude::*};

use crate::{
    arguments::{Int, int},
    error::{Error, Result, ensure, invalid},
};

/// How often the calling thread lets Python run its signal handlers.
const SIGNAL_PERIOD: Duration = Duration::from_millis(50);
/// Starting a thread and making its plan take about this long, so shorter calls stay on one.
const ALONE: Duration = Duration::from_micros(300);
const MAX_THREADS: usize = 1024;

/// The most threads of a call. `None` is one for each core.
#[derive(Clone, Copy)]
pub struct Threads(Option<usize>);

impl Threads {
    pub const ONE: Self = Self(Some(1));

    pub fn new(threads: Option<Int>) -> Result<Self> {
        let Some(threads) = threads else { return Ok(Self(None)) };
        let count = int!(threads);
        ensure!(
            (1..=MAX_THREADS).contains(&count),
            "threads is {count}, but must be 1 to {MAX_THREADS}"
        );
        Ok(Self(Some(count)))
    }

    fn count(self) -> usize {
        self.0.unwrap_or_else(|| thread::available_parallelism().map_or(1, usize::from))
    }
}

/// Call it without the GIL.
fn check_signals() -> Result<()> {
    Ok(Python::try_attach(|py| py.check_signals()).unwrap_or(Ok(()))?)
}

/// Hands out tasks in order until one fails, and keeps the failure of the earliest.
struct Queue<I>(Mutex<(Enumerate<I>, Option<Failure>)>);

/// With the number of its task.
type Failure = (usize, Error);

impl<I: ExactSizeIterator> Queue<I> {
    /// With the number of tasks after it.
    fn next(&self) -> Option<((usize, I::Item), usize)> {
        let (tasks, failure) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        failure.is_none().then(|| Some((tasks.next()?, tasks.len())))?
    }

    fn settle(&self, number: usize, outcome: Result<()>) {
        let Err(error) = outcome else { return };
        let failure = &mut self.0.lock().unwrap_or_else(PoisonError::into_inner).1;
        if failure.as_ref().is_none_or(|(earlier, _)| number <= *earlier) {
            *failure = Some((number, error));
        }
    }
}

/// Does `work` for each task and its number. The calling thread uses its `own` plan, and each
/// other thread makes `another`.
pub fn share<P: Send, T>(
    py: Python<'_>,
    threads: Threads,
    tasks: impl ExactSizeIterator<Item = T> + Send,
    own: &mut P,
    another: impl Fn() -> nrprach::Result<P> + Sync,
    work: impl Fn(&mut P, usize, T) -> Result<()> + Sync,
) -> Result<()> {
    let queue = Queue(Mutex::new((tasks.enumerate(), None)));
    let help = || {
        let Ok(mut plan) = another() else { return };
        for ((number, task), _) in iter::from_fn(|| queue.next()) {
            queue.settle(number, work(&mut plan, number, task));
        }
    };
    py.detach(|| {
        thread::scope(|scope| {
            let (mut due, mut is_alone) = (Instant::now() + ALONE, true);
            for ((number, task), left) in iter::from_fn(|| queue.next()) {
                queue.settle(number, work(own, number, task));
                if left == 0 || Instant::now() < due {
                    continue;
                }
                if is_alone {
                    // Where the system refuses a thread, the others do its share.
                    for _ in 1..threads.count().min(left) {
                        thread::Builder::new().spawn_scoped(scope, help).ok();
                    }
                } else {
                    queue.settle(0, check_signals());
                }
                (due, is_alone) = (Instant::now() + SIGNAL_PERIOD, false);
            }
        })
    });
    let failure = queue.0.into_inner().unwrap_or_else(PoisonError::into_inner).1;
    failure.map_or(Ok(()), |(_, error)| Err(error))
}

/// Tells a job that nobody waits for it any more.
#[derive(Clone, Default)]
pub struct Stop(Arc<AtomicBool>);

impl Stop {
    pub fn check(&self) -> Result<()> {
        match self.0.load(Ordering::Relaxed) {
            true => Err(PyKeyboardInterrupt::new_err(()).into()),
            false => Ok(()),
        }
    }
}

/// Runs a job of the tools crate in a pool of its own. Ctrl-C returns at once, even from a read
/// that blocks, and the job ends at its next [`Stop::check`].
pub fn apart<T: Send + 'static>(
    py: Python<'_>,
    threads: Threads,
    job: impl FnOnce(&Stop) -> Result<T> + Send + 'static,
) -> Result<T> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.count()).build();
    let pool =
        pool.map_err(|cause| invalid!("cannot start the threads: {cause}; lower threads"))?;
    let (stop, (sender, receiver)) = (Stop::default(), mpsc::channel());
    let seen = stop.clone();
    // rayon would abort the process if a panic reached it.
    pool.spawn(move || drop(sender.send(panic::catch_unwind(AssertUnwindSafe(|| job(&seen))))));
    let outcome = py.detach(move || {
        loop {
            match receiver.recv_timeout(SIGNAL_PERIOD) {
                Ok(outcome) => return outcome.unwrap_or_else(|cause| panic::resume_unwind(cause)),
                Err(RecvTimeoutError::Timeout) => check_signals()?,
                Err(RecvTimeoutError::Disconnected) => unreachable!("the job always answers"),
            }
        }
    });
    stop.0.store(true, Ordering::Relaxed);
    outcome
}
