//! Reads bell codes (General Rule 14.05) at whatever tempo the operator rings.

use std::fmt;

use arrayvec::ArrayVec;
use serde::{Deserialize, Serialize};

/// A press this long is a prolonged beat, and ends its code.
const PROLONGED_MS: u64 = 1000;
/// A code is complete within 3 s. The slowest hand's longest pause, 3.5 × 840 ms, is just less.
const LONGEST_WAIT_MS: u64 = 2950;
/// The usual gap is never taken as longer than this, so a long gap alone is a pause.
const SLOWEST_GAP_MS: u32 = 750;
/// Gaps vary by ±20 %, so one is at most 1.5 times another, and a pause is at least 1.67 times.
const PAUSE_PERCENT: u32 = 162;
/// The longest pause, in hundredths of the shortest gap: 3.5 × 1.2 / 0.8, and a little over.
const WAIT_PERCENT: u64 = 530;

/// Up to four groups of beats, with a pause between each group and the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Code([u8; 4]);

impl From<u32> for Code {
    fn from(packed: u32) -> Code {
        Code(packed.to_le_bytes())
    }
}

impl From<Code> for u32 {
    fn from(code: Code) -> u32 {
        u32::from_le_bytes(code.0)
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let [first, rest @ ..] = self.0;
        if first == 0 {
            return f.write_str("none");
        }
        write!(f, "{first}")?;
        rest.iter().take_while(|&&beats| beats > 0).try_for_each(|beats| write!(f, "-{beats}"))
    }
}

/// The bell at one end, and what it has been told.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Bell {
    /// The gaps so far in this code. Beats past the 64th sound, but add nothing to the code.
    gaps_ms: ArrayVec<u16, 63>,
    last_beat_ms: u64,
    held: bool,
    pub due_ms: Option<u64>,
    pub hearing: Code,
    pub heard: Code,
    pub prolonged: bool,
    pub strokes: u32,
    pub codes: u32,
}

impl Bell {
    pub fn strike(&mut self, now_ms: u64) {
        if self.due_ms.is_some() {
            let gap_ms = now_ms.saturating_sub(self.last_beat_ms).min(LONGEST_WAIT_MS);
            let _ = self.gaps_ms.try_push(gap_ms as u16);
        }
        (self.last_beat_ms, self.held) = (now_ms, true);
        self.due_ms = Some(now_ms.saturating_add(PROLONGED_MS));
        self.strokes = self.strokes.wrapping_add(1);
        self.hearing = decode(&self.gaps_ms);
    }

    pub fn let_go(&mut self) {
        self.held = false;
        if self.due_ms.is_some() {
            let shortest_ms = self.gaps_ms.iter().min().map_or(LONGEST_WAIT_MS, |&gap| gap.into());
            let wait_ms = (shortest_ms * WAIT_PERCENT / 100).clamp(PROLONGED_MS, LONGEST_WAIT_MS);
            self.due_ms = Some(self.last_beat_ms.saturating_add(wait_ms));
        }
    }

    /// End the code in progress, because its time is up or the other end has answered.
    pub fn complete(&mut self, now_ms: u64) {
        if let Some(due_ms) = self.due_ms.take() {
            self.prolonged = self.held && now_ms >= due_ms;
            self.heard = std::mem::take(&mut self.hearing);
            self.codes = self.codes.wrapping_add(1);
            self.gaps_ms.clear();
        }
    }
}

fn decode(gaps_ms: &ArrayVec<u16, 63>) -> Code {
    let mut groups = [1u8, 0, 0, 0];
    let Some(last) = gaps_ms.len().checked_sub(1) else { return Code(groups) };
    let median_ms = *gaps_ms.clone().select_nth_unstable(last / 2).1;
    let pause_ms = u32::from(median_ms).min(SLOWEST_GAP_MS) * PAUSE_PERCENT / 100;
    let mut group = 0;
    for &gap_ms in gaps_ms {
        if u32::from(gap_ms) > pause_ms {
            group = (group + 1).min(groups.len() - 1);
        }
        groups[group] += 1;
    }
    Code(groups)
}
