//! Which numbered token is where. The interlock knows only how many.

use arrayvec::ArrayVec;
use serde::{Deserialize, Serialize};

use crate::words::{End, Ends};

pub(crate) const MAX_TOKENS: usize = 99;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Ledger {
    /// Each instrument's tokens, the next to drop first.
    pub races: Ends<ArrayVec<u8, MAX_TOKENS>>,
    pub out: Option<u8>,
}

impl Ledger {
    pub fn new([at_x, at_y]: [u8; 2]) -> Ledger {
        let mut numbers = 1..=MAX_TOKENS as u8;
        let x = numbers.by_ref().take(at_x.into()).collect();
        Ledger { races: Ends([x, numbers.take(at_y.into()).collect()]), out: None }
    }

    /// Drop and take back tokens, so that each end holds its `stock` of them.
    pub fn follow(&mut self, stock: [u8; 2]) {
        for (race, stock) in self.races.0.iter_mut().zip(stock) {
            if race.len() > stock.into() {
                self.out = race.pop_at(0);
            }
        }
        for (race, stock) in self.races.0.iter_mut().zip(stock) {
            if race.len() < stock.into() {
                let _ = self.out.take().map(|number| race.try_push(number));
            }
        }
    }
}
