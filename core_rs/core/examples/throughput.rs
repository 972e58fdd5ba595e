//! For `make bench`: actions a second and heap allocations, as JSON.

use std::alloc::{GlobalAlloc, Layout, System};
use std::hint::black_box;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use lineclear_core::{Action, Interlock, Kind, Section, Settings};

static ALLOCATIONS: AtomicU64 = AtomicU64::new(0);

struct Counting;

// SAFETY: every call is passed unchanged to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.fetch_add(1, Ordering::Relaxed);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static HEAP: Counting = Counting;

const ACTIONS: usize = 500_000;
const GAP_MS: u64 = 150;

/// A seeded random walk of actions that are all allowed, since a refusal is less work.
fn walk(kind: Kind) -> Vec<Action> {
    let (all, mut section) = (Action::all(kind), Section::new(Settings::new(kind)));
    let (mut seed, mut walk) = (1405u64, Vec::with_capacity(ACTIONS));
    while walk.len() < ACTIONS {
        seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        let action = all[(seed >> 33) as usize % all.len()];
        if section.apply(walk.len() as u64 * GAP_MS, action).refusal.is_none() {
            walk.push(action);
        }
    }
    walk
}

fn per_second(mut run: impl FnMut()) -> f64 {
    let once = |_| {
        let started = Instant::now();
        run();
        ACTIONS as f64 / started.elapsed().as_secs_f64()
    };
    (0..28).map(once).fold(0.0, f64::max)
}

fn main() {
    for &kind in Kind::ALL {
        let (walk, settings) = (walk(kind), Settings::new(kind));
        let before = ALLOCATIONS.load(Ordering::Relaxed);
        let whole = per_second(|| {
            let mut section = Section::new(settings);
            for (count, &action) in (0..).zip(&walk) {
                black_box(section.apply(count * GAP_MS, action));
            }
        });
        let allocations = ALLOCATIONS.load(Ordering::Relaxed) - before;
        let locks = per_second(|| {
            let step = |state: Interlock, &action| state.step(action).unwrap_or(state);
            black_box(walk.iter().fold(Interlock::new(&settings), step));
        });
        println!(
            r#"{{"kind": "{kind}", "section": {whole:.0}, "interlock": {locks:.0}, "allocations": {allocations}}}"#
        );
    }
}
