//! The marks that MNE and EEGLAB leave where they join or cut a recording, which survive an export to any format.

use crate::import::{Continuity, Recording};

const JOINS: [&str; 4] = ["boundary", "edge boundary", "bad boundary", "new segment"];
const SKIP: &str = "bad acq skip";

/// Without the type that BrainVision puts first.
fn words(code: &str) -> String {
    code.trim_end_matches('/').rsplit('/').next().unwrap_or_default().trim().to_lowercase().replace('_', " ")
}

/// Whether the code marks a stretch of zeros that stands for lost samples. A reader gives it again at the stretch's end.
pub(super) fn is_skip(code: &str) -> bool {
    words(code) == SKIP
}

pub(super) fn is_seam(code: &str) -> bool {
    let words = words(code);
    words == SKIP || JOINS.contains(&&*words)
}

/// Turns such events into breaks, and puts the breaks in order.
pub(in crate::import) fn settle_breaks(recording: &mut Recording) {
    let Continuity::Continuous { break_samples } = &mut recording.continuity else { return };
    let seams = recording.events.extract_if(.., |event| is_seam(&event.code));
    break_samples.extend(seams.filter_map(|event| usize::try_from(event.sample).ok()));
    break_samples.retain(|sample| (1..recording.sample_count).contains(sample));
    break_samples.sort_unstable();
    break_samples.dedup();
}
