//! Debouncing. A contact closes on its first edge, and opens only once it has stayed open.

use arrayvec::ArrayVec;
use serde::{Deserialize, Serialize};

use crate::words::{Button, End, Ends, Set};

/// Longer than 10 ms of bounce, and shorter than the gap between two presses.
const SETTLE_MS: u64 = 15;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Contacts {
    made: Ends<Set<Button>>,
    /// Contacts that have opened and not yet settled, soonest first: at most one for each button.
    opening: ArrayVec<(u64, End, Button), { 2 * Button::ALL.len() }>,
}

impl Contacts {
    /// Take an edge, and say whether it begins a press.
    pub fn edge(&mut self, now_ms: u64, end: End, button: Button, closed: bool) -> bool {
        let made = self.made[end].has(button);
        self.opening.retain(|it| (it.1, it.2) != (end, button));
        if closed {
            self.made[end].put(button, true);
        } else {
            let _ = self.opening.try_push((now_ms.saturating_add(SETTLE_MS), end, button));
        }
        closed && !made
    }

    pub fn due_ms(&self) -> Option<u64> {
        self.opening.first().map(|it| it.0)
    }

    /// The next contact that has settled open by now.
    pub fn settled(&mut self, now_ms: u64) -> Option<(End, Button)> {
        self.due_ms().filter(|&due_ms| due_ms <= now_ms)?;
        self.opening.pop_at(0).map(|(_, end, button)| (end, button))
    }

    /// Forget one button, or all at this end, so that its next closing edge is a new press.
    pub fn release(&mut self, end: End, button: Option<Button>) {
        match button {
            Some(button) => self.made[end].put(button, false),
            None => self.made[end] = Set::default(),
        }
        self.opening.retain(|it| it.1 != end || button.is_some_and(|button| button != it.2));
    }
}
