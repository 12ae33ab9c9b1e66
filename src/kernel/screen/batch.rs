//! Dealing roots to the octets of vectors.

use arrayvec::ArrayVec;

use crate::simd::{Isa, MAX_OCTETS};

/// The most roots that a screen holds.
pub(super) const MAX_ROOTS: usize = 64;
/// The most tables that they take: 31 conjugate pairs and a root at each end, in whole vectors.
pub(super) const MAX_TABLES: usize = 34;

const NOBODY: u8 = u8::MAX;

/// The root in each octet.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Members([u8; MAX_OCTETS]);

impl Members {
    pub const NONE: Self = Self([NOBODY; MAX_OCTETS]);

    #[inline(always)]
    pub fn root(self, octet: usize) -> Option<usize> {
        (self.0[octet] != NOBODY).then_some(self.0[octet].into())
    }
}

/// The tables that one vector holds.
#[derive(Clone, Copy)]
pub(super) struct Batch {
    pub isa: Isa,
    /// The tables, full or empty, that lie before this batch's.
    pub start: usize,
    /// The roots of the tables, and those of their conjugates.
    pub sides: [Members; 2],
    /// Whether there is just one root, so that ports fill the octets instead.
    pub is_lone: bool,
}

impl Batch {
    /// One root by itself.
    pub fn lone(isa: Isa, start: usize, root: u8) -> Self {
        let sides = [Members([root, NOBODY, NOBODY, NOBODY]), Members::NONE];
        Self { isa: isa.narrowed(), start, sides, is_lone: isa.octets() > 1 }
    }

    /// The sides that have any root.
    #[inline(always)]
    pub fn side_count(&self) -> usize {
        1 + usize::from(self.sides[1] != Members::NONE)
    }
}

/// Deals out the roots `us`. With `share`, neighbours u and L - u have one table between them.
pub(super) fn deal(
    isa: Isa,
    length: usize,
    us: &[usize],
    share: bool,
    batches: &mut ArrayVec<Batch, MAX_TABLES>,
) {
    let (mut tables, mut singles) =
        (ArrayVec::<_, MAX_ROOTS>::new(), ArrayVec::<_, MAX_ROOTS>::new());
    let mut root = 0;
    while root < us.len() {
        if share && us.get(root + 1) == Some(&(length - us[root])) {
            tables.push([root as u8, root as u8 + 1]);
            root += 2;
        } else {
            singles.push([root as u8, NOBODY]);
            root += 1;
        }
    }
    tables.extend(singles);

    batches.clear();
    let mut start = 0;
    for tables in tables.chunks(isa.octets()) {
        let batch = if let &[[root, NOBODY]] = tables {
            Batch::lone(isa, start, root)
        } else {
            let mut sides = [Members::NONE; 2];
            for (octet, &[root, conjugate]) in tables.iter().enumerate() {
                (sides[0].0[octet], sides[1].0[octet]) = (root, conjugate);
            }
            let isa = if tables.len() <= 2 { isa.narrowed() } else { isa };
            Batch { isa, start, sides, is_lone: false }
        };
        start += batch.isa.octets();
        batches.push(batch);
    }
}
