//! Linear algebra and statistics, with no knowledge of EEG.
