//! The built-in simulated session: its EEG and its drawn scenes.
