//! Control points named by one exponent per vertex or side, as S-patches and Warren's patch have them.

use std::collections::HashMap;

use crate::limits::MAX_SIDES;
use crate::math::bernstein::binomial;

/// Entries past the number of sides are zero.
pub type Label = [u8; MAX_SIDES];

/// Labels in lexicographic order, each with the constant factor of its blend.
#[derive(Debug)]
pub struct Labels {
    pub sides: usize,
    pub labels: Vec<Label>,
    pub factors: Vec<f64>,
    slots: HashMap<Label, usize>,
}

impl Labels {
    pub fn new(sides: usize, sorted: impl IntoIterator<Item = (Label, f64)>) -> Self {
        let (labels, factors): (Vec<Label>, Vec<f64>) = sorted.into_iter().unzip();
        Self { sides, slots: labels.iter().copied().zip(0..).collect(), labels, factors }
    }

    /// All labels whose entries sum to `depth`, with their multinomial coefficients.
    pub fn simplex(sides: usize, depth: usize) -> Self {
        let mut partial = vec![(Label::default(), 1.0, depth)];
        for i in 0..sides {
            let extend = |(label, factor, left): (Label, f64, usize)| {
                (if i + 1 == sides { left } else { 0 }..=left)
                    .map(move |entry| (with(label, i, entry), factor * binomial(left, entry), left - entry))
            };
            partial = partial.into_iter().flat_map(extend).collect();
        }
        Self::new(sides, partial.into_iter().map(|(label, factor, _)| (label, factor)))
    }

    pub fn count(&self) -> usize {
        self.labels.len()
    }

    pub fn find(&self, label: &Label) -> Option<usize> {
        self.slots.get(label).copied()
    }

    /// The slot of a label that is known to be there.
    pub fn slot(&self, label: &Label) -> usize {
        self.slots[label]
    }

    /// For each slot, the one whose label is turned on by one place.
    pub fn turned(&self) -> Vec<usize> {
        let turn = |mut label: Label| {
            label[..self.sides].rotate_right(1);
            self.slot(&label)
        };
        self.labels.iter().copied().map(turn).collect()
    }

    pub fn bytes(&self) -> usize {
        self.count() * 64
    }
}

/// The label with `amount` added to one entry.
pub fn with(mut label: Label, entry: usize, amount: usize) -> Label {
    label[entry] += amount as u8;
    label
}
