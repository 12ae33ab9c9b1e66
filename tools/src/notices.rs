//! What is worth saying although the work goes on.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// The most notices that are kept, so that a damaged file cannot fill the memory with them.
const MAX_NOTICES: usize = 200;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Notice {
    /// Something that was assumed.
    Note(String),
    /// Something that may make the result wrong or incomplete.
    Warning(String),
}

/// Collects notices from any thread, each only once.
#[derive(Debug, Default)]
pub struct Notices(Mutex<Vec<Notice>>);

impl Notices {
    pub fn note(&self, message: impl Into<String>) {
        self.add(Notice::Note(message.into()));
    }

    pub fn warn(&self, message: impl Into<String>) {
        self.add(Notice::Warning(message.into()));
    }

    pub fn add(&self, notice: Notice) {
        let mut all = self.lock();
        if all.len() > MAX_NOTICES || all.contains(&notice) {
            return;
        }
        let last =
            || Notice::Warning(format!("warnings after the first {MAX_NOTICES} are left out"));
        let notice = if all.len() == MAX_NOTICES { last() } else { notice };
        all.push(notice);
    }

    /// All but the first `count`, in order.
    pub fn after(&self, count: usize) -> Vec<Notice> {
        self.lock().iter().skip(count).cloned().collect()
    }

    pub fn warnings(&self) -> Vec<String> {
        let warning = |notice| match notice {
            Notice::Warning(message) => Some(message),
            Notice::Note(_) => None,
        };
        self.after(0).into_iter().filter_map(warning).collect()
    }

    fn lock(&self) -> MutexGuard<'_, Vec<Notice>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
